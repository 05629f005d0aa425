package dev.sickle.conformance.types;

import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sickle.ElementType;
import dev.sickle.Float3;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.RecordSpan;
import dev.sickle.conformance.harness.DeviceTest;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.stream.IntStream;

class RecordLayoutTest {
  enum Kind {
    DUST,
    PLANET,
    STAR
  }

  record Inner(short id, long mass) {}

  /** As C lays it out: 0, 8 (8 and 16), 24, 28, 40, 42, and 48 bytes in all. */
  record Body(byte flags, Inner inner, Kind kind, Float3 at, boolean alive, char mark) {}

  private static Body body(long i) {
    return new Body(
        (byte) (i - 3),
        new Inner((short) -i, i << 40),
        i % 2 == 0 ? Kind.STAR : Kind.PLANET,
        new Float3(1, 2, (float) i),
        i % 3 == 0,
        (char) (0xfff0 + i));
  }

  @DeviceTest
  void kernelsAndTheHostShareTheLayoutOfC(Queue q) {
    int n = 11;
    RecordSpan<Body> made = q.mallocShared(ElementType.of(Body.class), n);
    RecordSpan<Body> given = q.mallocShared(ElementType.of(Body.class), n);
    IntSpan same = q.mallocShared(INT, n);
    for (int i = 0; i < n; i++) {
      given.set(i, body(i));
    }
    q.parallelFor(
            n,
            i -> {
              made.set(i, body(i));
              same.set(i, given.get(i).equals(body(i)) ? 1 : 0);
            })
        .await();
    assertEquals(given.toList(), made.toList());
    assertEquals(n, IntStream.of(same.toArray()).sum());
    MemorySegment ninth = made.slice(9, 1).segment();
    assertEquals(48, ninth.byteSize());
    assertEquals(6, ninth.get(ValueLayout.JAVA_BYTE, 0));
    assertEquals(-9, ninth.get(ValueLayout.JAVA_SHORT, 8));
    assertEquals(9L << 40, ninth.get(ValueLayout.JAVA_LONG, 16));
    assertEquals(1, ninth.get(ValueLayout.JAVA_INT, 24));
    assertEquals(9f, ninth.get(ValueLayout.JAVA_FLOAT, 36));
    assertEquals(1, ninth.get(ValueLayout.JAVA_BYTE, 40));
    assertEquals((char) 0xfff9, ninth.get(ValueLayout.JAVA_CHAR, 42));
  }
}

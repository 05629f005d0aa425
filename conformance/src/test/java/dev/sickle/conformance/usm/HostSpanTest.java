package dev.sickle.conformance.usm;

import static dev.sickle.conformance.runtime.Checks.assertCode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.DoubleSpan;
import dev.sickle.ElementType;
import dev.sickle.ErrorCode;
import dev.sickle.FloatAtomic;
import dev.sickle.FloatSpan;
import dev.sickle.IntSpan;
import dev.sickle.Range;
import dev.sickle.RecordSpan;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

class HostSpanTest {
  enum Colour {
    RED,
    GREEN
  }

  record Inner(boolean flag, double weight) {}

  private record Outer(byte tag, Inner inner, Colour colour, char letter) {}

  @Test
  void viewsShareTheirArrayAndCheckEachIndex() {
    int[] array = IntStream.range(0, 30).toArray();
    IntSpan cube = IntSpan.of(array).slice(6, 24).reshape(Range.of(2, 3, 4));
    assertEquals(6 + 12 + 8 + 3, cube.get(1, 2, 3));
    cube.set(0, 1, 0, -1);
    assertEquals(-1, array[10]);
    assertEquals(-1, cube.reshape(Range.of(12, 2)).get(2, 0));
    assertEquals(Range.of(2, 3, 4), cube.shape());
    List<Executable> outside =
        List.of(
            () -> cube.get(24),
            () -> cube.get(-1),
            () -> cube.get(0, 0, 4),
            () -> cube.set(0, 3, 0, 1),
            () -> cube.get(1L << 62),
            () -> cube.slice(1, 24),
            () -> cube.slice(1, Long.MAX_VALUE));
    outside.forEach(access -> assertThrows(IndexOutOfBoundsException.class, access));
    assertCode(ErrorCode.INVALID, () -> cube.reshape(Range.of(5, 5)));
  }

  @Test
  void aSegmentMustSuitTheType() {
    MemorySegment memory = Arena.ofAuto().allocate(16, 8);
    assertCode(ErrorCode.INVALID, () -> IntSpan.of(memory.asSlice(0, 6)));
    assertCode(ErrorCode.INVALID, () -> IntSpan.of(memory.asSlice(2, 4)));
    assertCode(ErrorCode.INVALID, () -> IntSpan.of(memory.asReadOnly()).set(0, 1));
  }

  @Test
  void recordsComeBackAsTheyWentIn() {
    ElementType<RecordSpan<Outer>> type = ElementType.of(Outer.class);
    RecordSpan<Outer> span = type.view(Arena.ofAuto().allocate(2 * type.byteSize(), 8));
    Outer value = new Outer((byte) -2, new Inner(true, 1.5), Colour.GREEN, 'q');
    span.set(1, value);
    assertEquals(
        List.of(new Outer((byte) 0, new Inner(false, 0), Colour.RED, '\0'), value), span.toList());
    assertEquals(1.5, span.segment().get(ValueLayout.JAVA_DOUBLE, 32 + 16));
  }

  @Test
  void atomicsWorkOnTheHost() {
    IntSpan ints = IntSpan.of(new int[] {0, -1});
    DoubleSpan doubles = DoubleSpan.of(new double[1]);
    IntStream.range(0, 20_000)
        .parallel()
        .forEach(
            _ -> {
              ints.atomic(0).fetchSub(1);
              doubles.atomic(0).fetchAdd(0.5);
            });
    assertEquals(-20_000, ints.get(0));
    assertEquals(10_000, doubles.get(0));
    assertTrue(ints.atomic(1).compareAndSet(-1, Integer.MAX_VALUE));
    assertEquals(Integer.MAX_VALUE, ints.atomic(1).fetchAdd(1));
    assertEquals(Integer.MIN_VALUE, ints.atomic(1).compareAndExchange(0, 5));
    FloatAtomic cell = FloatSpan.of(new float[] {-0f}).atomic(0);
    assertFalse(cell.compareAndSet(0f, 1f));
    assertEquals(-0f, cell.fetchMin(Float.NaN));
    assertEquals(Float.NaN, cell.load());
  }
}

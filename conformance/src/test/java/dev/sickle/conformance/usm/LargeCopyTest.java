package dev.sickle.conformance.usm;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import dev.sickle.ByteSpan;
import dev.sickle.ElementType;
import dev.sickle.Queue;
import dev.sickle.UsmKind;
import dev.sickle.conformance.harness.DeviceTest;
import java.util.SplittableRandom;

class LargeCopyTest {
  /**
   * More than all the parts of a staged copy, enough for several threads, and a multiple of
   * nothing.
   */
  private static final int LENGTH = (9 << 20) + 4099;

  @DeviceTest(slow = true)
  void aCopyInPartsMovesEveryByteAndNoOther(Queue q) {
    byte[] data = new byte[LENGTH];
    new SplittableRandom(1).nextBytes(data);
    byte[] expected = new byte[LENGTH + 6];
    System.arraycopy(data, 0, expected, 3, LENGTH);
    for (UsmKind kind : UsmKind.values()) {
      ByteSpan memory = q.malloc(kind, ElementType.BYTE, expected.length, 1);
      byte[] actual = new byte[expected.length];
      ByteSpan between = q.malloc(kind, ElementType.BYTE, LENGTH + 1, 1);
      q.copy(ByteSpan.of(data), between.slice(1, LENGTH)).await();
      q.copy(between.slice(1, LENGTH), memory.slice(3, LENGTH)).await();
      q.free(between);
      q.copy(memory, ByteSpan.of(actual)).await();
      q.free(memory);
      assertArrayEquals(expected, actual, kind::toString);
    }
  }
}

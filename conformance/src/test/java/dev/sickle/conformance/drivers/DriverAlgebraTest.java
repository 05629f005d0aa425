package dev.sickle.conformance.drivers;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import dev.sickle.ByteSpan;
import dev.sickle.ElementType;
import dev.sickle.FloatSpan;
import dev.sickle.LongSpan;
import dev.sickle.Queue;
import dev.sickle.ShortSpan;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;

class DriverAlgebraTest {
  /** Some compilers turn exact only once they meet a product that feeds a sum, so there is none. */
  @DeviceTest(on = Devices.NATIVE)
  void aSmallKernelIsNotSimplifiedAsIfFloatsWereReals(Queue q) {
    float[] inputs = {Float.POSITIVE_INFINITY, Float.NaN, -0f, 1f};
    float[] expected = new float[inputs.length * 4];
    FloatSpan out = q.mallocShared(ElementType.FLOAT, expected.length);
    q.parallelFor(inputs.length, i -> compute(inputs[(int) i], out.slice(i * 4, 4))).await();
    for (int i = 0; i < inputs.length; i++) {
      compute(inputs[i], FloatSpan.of(expected).slice(i * 4L, 4));
    }
    assertArrayEquals(expected, out.toArray());
  }

  /** A compiler may narrow a variable whose every value came from a byte or a short. */
  @DeviceTest(on = Devices.NATIVE)
  void aNegativeConstantSurvivesMergingWithANarrowLoad(Queue q) {
    ByteSpan bytes = q.mallocShared(ElementType.BYTE, 4);
    ShortSpan shorts = q.mallocShared(ElementType.SHORT, 4);
    LongSpan out = q.mallocShared(ElementType.LONG, 4);
    bytes.set(2, (byte) -7);
    shorts.set(2, (short) -300);
    q.parallelFor(
            4,
            i -> {
              int b = -1;
              int s = -2;
              if (shorts.get(i) != 0) {
                b = bytes.get(i);
                s = shorts.get((4 - i) & 3);
              }
              out.set(i, b * 1000L + s);
            })
        .await();
    assertArrayEquals(new long[] {-1002, -1002, -7300, -1002}, out.toArray());
  }

  @SuppressWarnings("IdentityBinaryExpression") // It is NaN for an infinity.
  private static void compute(float x, FloatSpan out) {
    out.set(0, x - x);
    out.set(1, x + 1e8f - 1e8f);
    out.set(2, x * 0f);
    out.set(3, x + 0f);
  }
}

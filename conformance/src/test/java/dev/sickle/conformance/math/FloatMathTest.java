package dev.sickle.conformance.math;

import static dev.sickle.ElementType.FLOAT;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sickle.Device;
import dev.sickle.DeviceInfo;
import dev.sickle.FloatMath;
import dev.sickle.FloatSpan;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.TestDevices;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class FloatMathTest {
  private static final float[] EDGES = {
    0,
    Float.MIN_VALUE,
    Float.MIN_NORMAL,
    1e-20f,
    0.25f,
    0.49999997f,
    0.5f,
    0.99999994f,
    1,
    1.0000001f,
    1.5f,
    2,
    2.5f,
    3,
    12,
    35.04f,
    40.5f,
    127,
    128,
    149,
    0x1p23f + 1,
    0x1p24f,
    0x1p31f,
    Float.MAX_VALUE,
    Float.POSITIVE_INFINITY,
    Float.NaN
  };

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Arguments(float[] x, float[] y) {
    /** Every pair of edge values, and then random ones. */
    static Arguments of(int random) {
      int signed = 2 * EDGES.length;
      float[] x = new float[signed * signed + random];
      float[] y = new float[x.length];
      Random source = new Random(4);
      for (int i = 0; i < x.length; i++) {
        x[i] = i < signed * signed ? edge(i / signed) : any(source);
        y[i] = i < signed * signed ? edge(i % signed) : any(source);
      }
      return new Arguments(x, y);
    }

    private static float edge(int index) {
      return index % 2 == 0 ? EDGES[index / 2] : -EDGES[index / 2];
    }

    private static float any(Random source) {
      return switch (source.nextInt(4)) {
        case 0 -> Float.intBitsToFloat(source.nextInt());
        case 1 -> source.nextFloat(-1, 1);
        case 2 -> source.nextFloat(-4, 4);
        default -> source.nextFloat(-45, 45);
      };
    }
  }

  @Test
  void everyFunctionKeepsItsBoundOnTheJvm() {
    Arguments in = Arguments.of(Integer.getInteger("sickle.test.samples", 50_000));
    List<String> failures = new ArrayList<>();
    for (Builtin f : Builtin.values()) {
      float[] results = new float[in.x.length];
      for (int i = 0; i < results.length; i++) {
        results[i] = f.apply(in.x[i], in.y[i]);
      }
      check(f, in, results, false, failures);
    }
    assertEquals("", String.join("\n", failures));
  }

  @DeviceTest
  void everyFunctionKeepsItsBoundInKernels(Queue q, Device device) {
    Arguments in = Arguments.of(TestDevices.isSimulated(device) ? 300 : 10_000);
    int n = in.x.length;
    FloatSpan x = q.mallocShared(FLOAT, n);
    FloatSpan y = q.mallocShared(FLOAT, n);
    FloatSpan out = q.mallocShared(FLOAT, n);
    q.copy(FloatSpan.of(in.x), x).await();
    q.copy(FloatSpan.of(in.y), y).await();
    DeviceInfo info = device.info();
    boolean inexact = info.flushesDenormals() || !info.correctlyRoundedDivideAndSqrt();
    List<String> failures = new ArrayList<>();
    for (Builtin f : Builtin.values()) {
      q.parallelFor(n, i -> out.set(i, f.apply(x.get(i), y.get(i)))).await();
      float[] results = out.toArray();
      check(f, in, results, inexact, failures);
      for (int i = 0; i < n && !inexact && f.givesTheJvmsBits(); i++) {
        assertEquals(f.apply(in.x[i], in.y[i]), results[i], f::name);
      }
    }
    assertEquals("", String.join("\n", failures));
  }

  /** An inexact device gets 3 ULP more, and no case with a denormal number in it or near it. */
  private static void check(
      Builtin f, Arguments in, float[] results, boolean inexact, List<String> failures) {
    double worst = f.bound + (inexact && f.bound > 0 ? 3 : 0);
    String failure = null;
    for (int i = 0; i < results.length; i++) {
      float x = in.x[i];
      float y = in.y[i];
      if (inexact && (isTiny(x) || isTiny(y) || isTiny(f.exact(x, y)))) {
        continue;
      }
      double error = f.error(x, y, results[i]);
      if (error > worst) {
        worst = error;
        failure =
            f
                + "("
                + x
                + ", "
                + y
                + ") = "
                + results[i]
                + ", "
                + error
                + " ULP from "
                + f.exact(x, y);
      }
    }
    if (failure != null) {
      failures.add(failure);
    }
  }

  private static boolean isTiny(double value) {
    return value != 0 && Math.abs(value) < 16 * Float.MIN_NORMAL;
  }

  @DeviceTest
  void commonFunctionsFollowTheirFormulas(Queue q) {
    float[] in = {-1, 2, 2.5f, 3, 7, Float.NaN};
    FloatSpan out = q.mallocShared(FLOAT, 4L * in.length).reshape(Range.of(4, in.length));
    q.parallelFor(
            in.length,
            i -> {
              float x = in[(int) i];
              out.set(0, i, FloatMath.clamp(x, 2, 4));
              out.set(1, i, FloatMath.mix(10, 20, x));
              out.set(2, i, FloatMath.step(2.5f, x));
              out.set(3, i, FloatMath.smoothstep(2, 4, x));
            })
        .await();
    float[] expected = {
      2, 2, 2.5f, 3, 4, 2, 0, 30, 35, 40, 80, Float.NaN, 0, 0, 1, 1, 1, 1, 0, 0, 0.15625f, 0.5f, 1,
      0
    };
    assertArrayEquals(expected, out.toArray());
  }

  @Test
  void powersOfTwoAreExact() {
    for (int n = -149; n < 128; n++) {
      assertEquals(Math.scalb(1f, n), FloatMath.exp2((float) n));
      assertEquals((float) n, FloatMath.log2(Math.scalb(1f, n)));
    }
  }

  @Test
  void aHugeIntegerPowerKeepsItsSign() {
    assertEquals(-1f, FloatMath.pown(-1, Integer.MAX_VALUE));
    float base = Math.nextDown(-1f);
    float exact = (float) Math.pow(base, 500_000_127);
    assertEquals(exact, FloatMath.pown(base, 500_000_127), 16 * Math.ulp(exact));
  }
}

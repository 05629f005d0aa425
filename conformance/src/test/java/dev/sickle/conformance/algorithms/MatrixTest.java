package dev.sickle.conformance.algorithms;

import static dev.sickle.ElementType.DOUBLE;
import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sickle.Buffer;
import dev.sickle.DoubleSpan;
import dev.sickle.Event;
import dev.sickle.FloatSpan;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.algorithms.Algorithms;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

class MatrixTest {
  private static final int[][] SHAPES = {
    {0, 3, 2}, {2, 0, 3}, {3, 2, 0}, {1, 1, 1}, {6, 16, 16}, {37, 35, 19}, {7, 131, 5}
  };

  private static float[] matrix(int rows, int columns) {
    SplittableRandom random = new SplittableRandom(31L * rows + columns);
    float[] values = new float[rows * columns];
    for (int i = 0; i < values.length; i++) {
      values[i] = random.nextFloat(-1, 1);
    }
    return values;
  }

  @DeviceTest
  void gemmGivesTheBitsOfFusedSumsInOrder(Queue q) {
    for (int[] shape : SHAPES) {
      int m = shape[0];
      int n = shape[1];
      int depth = shape[2];
      float[] a = matrix(m, depth);
      float[] b = matrix(depth, n);
      float beta = m % 2 == 0 ? 0 : -0.25f;
      float[] c = matrix(m, n);
      if (beta == 0) {
        Arrays.fill(c, Float.NaN);
      }
      float[] expected = new float[c.length];
      for (int i = 0; i < c.length; i++) {
        float sum = 0;
        for (int k = 0; k < depth; k++) {
          sum = Math.fma(a[i / n * depth + k], b[k * n + i % n], sum);
        }
        expected[i] = beta == 0 ? 1.5f * sum : Math.fma(beta, c[i], 1.5f * sum);
      }
      try (Buffer<FloatSpan> left = Buffer.of(FloatSpan.of(a), Range.of(m, depth));
          Buffer<FloatSpan> right = Buffer.of(FloatSpan.of(b), Range.of(depth, n));
          Buffer<FloatSpan> product = Buffer.of(FloatSpan.of(c), Range.of(m, n))) {
        Algorithms.gemm(q, 1.5, left, right, beta, product);
      }
      assertArrayEquals(expected, c, Arrays.toString(shape));
    }
  }

  @DeviceTest(on = Devices.HOST)
  void gemmTakesDoubles(Queue q) {
    DoubleSpan a = Samples.upload(q, DoubleSpan.of(new double[] {1, 2, 3, 0x1p-40}));
    DoubleSpan c = q.mallocShared(DOUBLE, 1);
    Algorithms.gemm(
            q,
            1,
            a.reshape(Range.of(1, 4)),
            a.reshape(Range.of(4, 1)),
            0,
            c.reshape(Range.of(1, 1)))
        .await();
    assertEquals(14, c.get(0));
  }

  @DeviceTest
  void transposeSwapsRowsAndColumns(Queue q) {
    for (int[] shape : SHAPES) {
      int rows = shape[0];
      int columns = shape[1];
      int[] values = Samples.ints(rows * columns, 999);
      IntSpan in = Samples.upload(q, IntSpan.of(values)).reshape(Range.of(rows, columns));
      IntSpan out = q.mallocDevice(INT, values.length);
      Event done = Algorithms.transpose(q, in, out.reshape(Range.of(columns, rows)));
      assertArrayEquals(
          IntStream.range(0, values.length)
              .map(i -> values[i % rows * columns + i / rows])
              .toArray(),
          Samples.download(q, done, out));
    }
  }
}

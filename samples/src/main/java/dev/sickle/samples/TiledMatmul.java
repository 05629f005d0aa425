package dev.sickle.samples;

import static dev.sickle.ElementType.FLOAT;

import dev.sickle.AccessMode;
import dev.sickle.Buffer;
import dev.sickle.FloatSpan;
import dev.sickle.NdRange;
import dev.sickle.Queue;
import dev.sickle.Range;

/**
 * Multiplies square matrices of any size. Each work-group computes one tile of the product, and
 * shares the tiles that it reads through local memory.
 */
public final class TiledMatmul {
  private static final int TILE = 16;

  private TiledMatmul() {}

  static float[] multiply(Queue q, float[] left, float[] right, int n) {
    float[] product = new float[n * n];
    Range shape = Range.of(n, n);
    // Work-groups must divide the range, so it is rounded up, and the kernel minds the edges.
    int padded = Math.ceilDiv(n, TILE) * TILE;
    Range tile = Range.of(TILE, TILE);

    try (Buffer<FloatSpan> bufferA = Buffer.of(FloatSpan.of(left), shape);
        Buffer<FloatSpan> bufferB = Buffer.of(FloatSpan.of(right), shape);
        Buffer<FloatSpan> bufferC = Buffer.of(FloatSpan.of(product), shape)) {
      q.submit(
          h -> {
            FloatSpan a = h.read(bufferA);
            FloatSpan b = h.read(bufferB);
            FloatSpan c = h.require(bufferC.accessor(AccessMode.WRITE).noInit());
            FloatSpan tileA = h.local(FLOAT, tile.size()).reshape(tile);
            FloatSpan tileB = h.local(FLOAT, tile.size()).reshape(tile);
            h.parallelFor(
                NdRange.of(Range.of(padded, padded), tile),
                item -> {
                  long row = item.globalId(0);
                  long column = item.globalId(1);
                  long y = item.localId(0);
                  long x = item.localId(1);
                  float sum = 0;
                  for (int start = 0; start < n; start += TILE) {
                    tileA.set(y, x, elementOrZero(a, row, start + x, n));
                    tileB.set(y, x, elementOrZero(b, start + y, column, n));
                    item.barrier(); // The tiles are complete.
                    for (int k = 0; k < TILE; k++) {
                      sum += tileA.get(y, k) * tileB.get(k, x);
                    }
                    item.barrier(); // Nobody reads them any more.
                  }
                  if (row < n && column < n) {
                    c.set(row, column, sum);
                  }
                });
          });
    }
    return product;
  }

  private static float elementOrZero(FloatSpan matrix, long row, long column, int n) {
    return row < n && column < n ? matrix.get(row, column) : 0;
  }

  static void main() {
    int n = 250;
    float[] ones = new float[n * n];
    float[] rows = new float[n * n];
    for (int i = 0; i < n * n; i++) {
      int row = i / n;
      ones[i] = 1;
      rows[i] = row + 1;
    }
    try (Queue q = Queue.create()) {
      System.out.println("Running on " + q.device().name());
      float[] product = multiply(q, ones, rows, n);
      System.out.println("The last element is 1 + 2 + ... + " + n + " = " + product[n * n - 1]);
    }
  }
}

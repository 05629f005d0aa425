package dev.sickle.samples;

import static dev.sickle.ElementType.FLOAT;

import dev.sickle.FloatSpan;
import dev.sickle.Queue;
import dev.sickle.UsmAllocator;

/** SAXPY, {@code y = a * x + y}, in device memory. */
public final class Saxpy {
  private Saxpy() {}

  /** The queue must be in order: it runs each command after the one before, with no events. */
  static void saxpy(Queue q, float a, float[] xs, float[] ys) {
    try (UsmAllocator memory = UsmAllocator.device(q)) {
      FloatSpan x = memory.allocate(FLOAT, xs.length);
      FloatSpan y = memory.allocate(FLOAT, ys.length);
      q.copy(FloatSpan.of(xs), x);
      q.copy(FloatSpan.of(ys), y);
      q.parallelFor(y.length(), i -> y.set(i, a * x.get(i) + y.get(i)));
      q.copy(y, FloatSpan.of(ys)).await();
    }
  }

  static void main() {
    int n = 1_000_000;
    float[] x = new float[n];
    float[] y = new float[n];
    for (int i = 0; i < n; i++) {
      x[i] = i;
      y[i] = 1;
    }
    try (Queue q = Queue.builder().inOrder().build()) {
      System.out.println("Running on " + q.device().name());
      saxpy(q, 2, x, y);
    }
    System.out.println("2 * i + 1 = " + y[0] + ", " + y[1] + ", " + y[2] + ", ..., " + y[n - 1]);
  }
}

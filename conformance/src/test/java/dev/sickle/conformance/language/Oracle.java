package dev.sickle.conformance.language;

import static dev.sickle.ElementType.LONG;

import dev.sickle.LongSpan;
import dev.sickle.Queue;
import dev.sickle.UsmAllocator;
import java.io.Serializable;
import java.util.Arrays;
import java.util.function.LongFunction;
import java.util.stream.IntStream;

/** Runs some cases in one kernel for every pair of inputs, then on the JVM, and compares. */
final class Oracle {
  private static final int MAX_RESULTS = 96;

  private Oracle() {}

  interface IntCases extends Serializable {
    Row run(int a, int b, Row out);
  }

  interface LongCases extends Serializable {
    Row run(long a, long b, Row out);
  }

  interface FloatCases extends Serializable {
    Row run(float a, float b, Row out);
  }

  interface DoubleCases extends Serializable {
    Row run(double a, double b, Row out);
  }

  static void ints(Queue q, int[] values, IntCases cases) {
    long[] bits = Arrays.stream(values).asLongStream().toArray();
    compare(q, bits, Long::toString, (a, b, out) -> cases.run((int) a, (int) b, out));
  }

  static void longs(Queue q, long[] values, LongCases cases) {
    compare(q, values, Long::toString, cases);
  }

  static void floats(Queue q, float[] values, FloatCases cases) {
    boolean flushes = q.device().info().flushesDenormals();
    long[] bits =
        IntStream.range(0, values.length)
            .filter(i -> !(flushes && values[i] != 0 && Math.abs(values[i]) < Float.MIN_NORMAL))
            .mapToLong(i -> Float.floatToRawIntBits(values[i]))
            .toArray();
    compare(
        q,
        bits,
        value -> Float.toString(Float.intBitsToFloat((int) value)),
        (a, b, out) ->
            cases.run(Float.intBitsToFloat((int) a), Float.intBitsToFloat((int) b), out));
  }

  static void doubles(Queue q, double[] values, DoubleCases cases) {
    compare(
        q,
        Arrays.stream(values).mapToLong(Double::doubleToRawLongBits).toArray(),
        value -> Double.toString(Double.longBitsToDouble(value)),
        (a, b, out) -> cases.run(Double.longBitsToDouble(a), Double.longBitsToDouble(b), out));
  }

  private static void compare(Queue q, long[] all, LongFunction<String> show, LongCases cases) {
    int items = all.length * all.length;
    try (UsmAllocator shared = UsmAllocator.shared(q)) {
      LongSpan as = shared.allocate(LONG, items);
      LongSpan bs = shared.allocate(LONG, items);
      LongSpan results = shared.allocate(LONG, (long) items * MAX_RESULTS);
      for (int i = 0; i < items; i++) {
        as.set(i, all[i % all.length]);
        bs.set(i, all[i / all.length]);
      }
      q.parallelFor(items, i -> cases.run(as.get(i), bs.get(i), new Row.Stored(results, i, items)))
          .awaitAndThrow();

      CheckedRow row = new CheckedRow(q.device().info(), results.toArray(), items);
      for (int i = 0; i < items; i++) {
        long a = as.get(i);
        long b = bs.get(i);
        cases.run(a, b, row.start(i, "a = " + show.apply(a) + ", b = " + show.apply(b)));
      }
      row.assertNoDifference();
    }
  }
}

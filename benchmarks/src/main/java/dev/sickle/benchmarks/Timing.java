package dev.sickle.benchmarks;

import java.util.Locale;
import org.openjdk.jmh.results.BenchmarkResult;
import org.openjdk.jmh.util.Statistics;

/**
 * The iterations of one benchmark, summed up.
 *
 * @param median their median, which one disturbed iteration does not move
 * @param spread their standard deviation, as a share of their mean
 */
record Timing(double median, double spread) {
  static Timing of(BenchmarkResult result) {
    Statistics iterations = result.getPrimaryResult().getStatistics();
    return new Timing(
        iterations.getPercentile(50), iterations.getStandardDeviation() / iterations.getMean());
  }

  Timing dividedBy(double count) {
    return new Timing(median / count, spread);
  }

  @Override
  public String toString() {
    return String.format(Locale.ROOT, "%.2f (%.0f%%)", median, 100 * spread);
  }
}

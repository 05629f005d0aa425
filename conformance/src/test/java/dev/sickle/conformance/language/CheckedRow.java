package dev.sickle.conformance.language;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.DeviceInfo;
import java.util.LinkedHashMap;
import java.util.Map;

/** The JVM's side of a {@link Row}. It reports the first difference of each case. */
final class CheckedRow implements Row {
  private static final int LOOSE_ROUNDING_ULPS = 3;

  private final DeviceInfo device;
  private final long[] results;
  private final int items;
  private final Map<String, String> differences = new LinkedHashMap<>();
  private int at;
  private String inputs = "";

  CheckedRow(DeviceInfo device, long[] results, int items) {
    this.device = device;
    this.results = results;
    this.items = items;
  }

  Row start(int item, String inputs) {
    this.at = item;
    this.inputs = inputs;
    return this;
  }

  void assertNoDifference() {
    assertTrue(differences.isEmpty(), () -> "\n" + String.join("\n", differences.values()));
  }

  @Override
  public Row put(long value) {
    return next(value == results[at], value, results[at]);
  }

  @Override
  public Row near(float value, int ulps) {
    float found = Float.intBitsToFloat((int) results[at]);
    boolean flushed =
        device.flushesDenormals() && Math.abs(value) <= Float.MIN_NORMAL && found == 0;
    long distance = Math.abs((long) Float.floatToIntBits(value) - Float.floatToIntBits(found));
    return next(flushed || distance <= ulps, value, found);
  }

  @Override
  public Row near(double value, int ulps) {
    double found = Double.longBitsToDouble(results[at]);
    long expected = Double.doubleToLongBits(value);
    long actual = Double.doubleToLongBits(found);
    return next((expected ^ actual) >= 0 && Math.abs(expected - actual) <= ulps, value, found);
  }

  @Override
  public Row rounded(float value) {
    return near(value, device.correctlyRoundedDivideAndSqrt() ? 0 : LOOSE_ROUNDING_ULPS);
  }

  private Row next(boolean same, Number expected, Number found) {
    if (!same) {
      String place = caller() + ", result " + at / items;
      differences.putIfAbsent(
          place,
          place + ": for " + inputs + " the JVM gives " + expected + ", the device " + found);
    }
    at += items;
    return this;
  }

  private static String caller() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames
                    .filter(frame -> !frame.getClassName().endsWith("Row"))
                    .map(frame -> frame.getFileName() + ":" + frame.getLineNumber())
                    .findFirst()
                    .orElseThrow());
  }
}

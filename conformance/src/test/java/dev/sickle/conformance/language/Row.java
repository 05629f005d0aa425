package dev.sickle.conformance.language;

import dev.sickle.LongSpan;

/**
 * The results of one work-item, in order. On a device a row stores them; on the JVM it compares
 * them with what the device stored. So one kernel can hold many cases, each known by its line.
 */
interface Row {
  Row put(long value);

  /** A result that may be some units in the last place from the JVM's. */
  Row near(float value, int ulps);

  Row near(double value, int ulps);

  /** A quotient or a root, which is exact on devices that can round it correctly. */
  Row rounded(float value);

  default Row put(boolean value) {
    return put(value ? 1 : 0);
  }

  default Row put(float value) {
    return near(value, 0);
  }

  default Row put(double value) {
    return near(value, 0);
  }

  /** The row of a kernel. */
  record Stored(LongSpan results, long at, long step) implements Row {
    @Override
    public Row put(long value) {
      results.set(at, value);
      return new Stored(results, at + step, step);
    }

    @Override
    public Row near(float value, int ulps) {
      return put(Float.floatToRawIntBits(value));
    }

    @Override
    public Row near(double value, int ulps) {
      return put(Double.doubleToRawLongBits(value));
    }

    @Override
    public Row rounded(float value) {
      return put(value);
    }
  }
}

package dev.sickle.conformance.language;

import java.util.stream.IntStream;

/** Inputs at which arithmetic tends to go wrong. */
final class Edges {
  static final int[] INTS = {
    0,
    1,
    -1,
    2,
    -2,
    7,
    -7,
    31,
    32,
    33,
    64,
    127,
    128,
    -129,
    255,
    32768,
    46341,
    65535,
    (1 << 24) + 1,
    0x12345678,
    0xDEADBEEF,
    Integer.MAX_VALUE,
    Integer.MIN_VALUE
  };

  static final long[] LONGS = {
    0,
    1,
    -1,
    2,
    7,
    -7,
    32,
    63,
    64,
    65,
    Integer.MAX_VALUE,
    Integer.MIN_VALUE,
    1L << 31,
    1L << 32,
    0xFFFFFFFFL,
    3037000500L,
    (1L << 53) + 1,
    (1L << 60) + (1L << 36) + 1, // A float made by way of a double would be rounded twice.
    0x0123456789ABCDEFL,
    0xDEADBEEFCAFEF00DL,
    Long.MAX_VALUE,
    Long.MIN_VALUE
  };

  static final float[] FLOATS = {
    0f,
    -0f,
    1f,
    -1f,
    0.1f,
    0.5f,
    -0.5f,
    Math.nextDown(0.5f),
    1.5f,
    2.5f,
    -2.5f,
    3f,
    1.0000001f,
    300.7f,
    8388609f,
    0x1p31f,
    -0x1p31f,
    0x1p63f,
    1e20f,
    -1e20f,
    Float.MAX_VALUE,
    Float.MIN_NORMAL,
    Float.MIN_VALUE,
    Float.POSITIVE_INFINITY,
    Float.NEGATIVE_INFINITY,
    Float.NaN
  };

  static final double[] DOUBLES = {
    0d,
    -0d,
    1d,
    -1d,
    0.1,
    0.5,
    -0.5,
    Math.nextDown(0.5),
    1.5,
    2.5,
    -2.5,
    3d,
    1 + 0x1p-24,
    300.7,
    2147483647.5,
    -2147483648.5,
    0x1p52 + 1,
    0x1p63,
    -0x1p63,
    1e300,
    Double.MAX_VALUE,
    Double.MIN_NORMAL,
    Double.MIN_VALUE,
    Double.POSITIVE_INFINITY,
    Double.NEGATIVE_INFINITY,
    Double.NaN
  };

  /** Trip counts and selectors, so that neighbouring work-items take different paths. */
  static final int[] SMALL = IntStream.rangeClosed(-2, 14).toArray();

  private Edges() {}
}

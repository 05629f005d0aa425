package dev.sickle;

/**
 * SYCL's integer built-in functions that {@link Math}, {@link Integer} and {@link Long} lack. They
 * are ordinary Java, for kernels and host code alike, and all are exact.
 */
public final class IntMath {
  private IntMath() {}

  /** Returns the distance between two values, as an unsigned number. */
  public static int absDiff(int x, int y) {
    return x > y ? x - y : y - x;
  }

  /** Returns {@code x + y}, limited to the type's range. */
  public static int addSat(int x, int y) {
    int sum = x + y;
    return ((x ^ sum) & (y ^ sum)) < 0 ? (x >> 31) ^ Integer.MAX_VALUE : sum;
  }

  /** Returns {@code x - y}, limited to the type's range. */
  public static int subSat(int x, int y) {
    int difference = x - y;
    return ((x ^ y) & (x ^ difference)) < 0 ? (x >> 31) ^ Integer.MAX_VALUE : difference;
  }

  /** Returns the mean, rounded down, without overflow. */
  public static int hadd(int x, int y) {
    return (x & y) + ((x ^ y) >> 1);
  }

  /** Returns the mean, rounded up, without overflow. */
  public static int rhadd(int x, int y) {
    return (x | y) - ((x ^ y) >> 1);
  }

  /** Returns the upper half of the full product. */
  public static int mulHi(int x, int y) {
    return (int) (((long) x * y) >> 32);
  }

  /** Returns {@code mulHi(x, y) + z}. */
  public static int madHi(int x, int y, int z) {
    return mulHi(x, y) + z;
  }

  /** Returns {@code x * y + z}, limited to the type's range. */
  public static int madSat(int x, int y, int z) {
    return (int) Math.min(Math.max((long) x * y + z, Integer.MIN_VALUE), Integer.MAX_VALUE);
  }

  /** Returns the bits of y where the mask has ones, and those of x elsewhere. */
  public static int bitselect(int x, int y, int mask) {
    return (x & ~mask) | (y & mask);
  }

  /** Returns the distance between two values, as an unsigned number. */
  public static long absDiff(long x, long y) {
    return x > y ? x - y : y - x;
  }

  /** Returns {@code x + y}, limited to the type's range. */
  public static long addSat(long x, long y) {
    long sum = x + y;
    return ((x ^ sum) & (y ^ sum)) < 0 ? (x >> 63) ^ Long.MAX_VALUE : sum;
  }

  /** Returns {@code x - y}, limited to the type's range. */
  public static long subSat(long x, long y) {
    long difference = x - y;
    return ((x ^ y) & (x ^ difference)) < 0 ? (x >> 63) ^ Long.MAX_VALUE : difference;
  }

  /** Returns the mean, rounded down, without overflow. */
  public static long hadd(long x, long y) {
    return (x & y) + ((x ^ y) >> 1);
  }

  /** Returns the mean, rounded up, without overflow. */
  public static long rhadd(long x, long y) {
    return (x | y) - ((x ^ y) >> 1);
  }

  /** Returns the upper half of the full product. */
  public static long mulHi(long x, long y) {
    return Math.multiplyHigh(x, y);
  }

  /** Returns {@code mulHi(x, y) + z}. */
  public static long madHi(long x, long y, long z) {
    return mulHi(x, y) + z;
  }

  /** Returns {@code x * y + z}, limited to the type's range. */
  public static long madSat(long x, long y, long z) {
    long low = x * y + z;
    long carry = low + Long.MIN_VALUE < z + Long.MIN_VALUE ? 1 : 0;
    long high = mulHi(x, y) + (z >> 63) + carry;
    return high == low >> 63 ? low : (high >> 63) ^ Long.MAX_VALUE;
  }

  /** Returns the bits of y where the mask has ones, and those of x elsewhere. */
  public static long bitselect(long x, long y, long mask) {
    return (x & ~mask) | (y & mask);
  }
}

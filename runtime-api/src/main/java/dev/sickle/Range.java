package dev.sickle;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The extents of one to three dimensions. The last varies fastest. Kernels can use it too. */
public final class Range {
  private final int dimensions;
  private final long z;
  private final long y;
  private final long x;

  private Range(int dimensions, long z, long y, long x) {
    if (z < 0 || y < 0 || x < 0) {
      throw new SickleException(
          ErrorCode.INVALID,
          "A range cannot have a negative extent: " + Math.min(z, Math.min(y, x)));
    }
    this.dimensions = dimensions;
    this.z = z;
    this.y = y;
    this.x = x;
  }

  /**
   * Returns a one-dimensional range.
   *
   * @throws SickleException INVALID if the extent is negative
   */
  public static Range of(long x) {
    return new Range(1, 1, 1, x);
  }

  /**
   * Returns a range of {@code y} rows and {@code x} columns.
   *
   * @throws SickleException INVALID if an extent is negative or the size overflows
   */
  public static Range of(long y, long x) {
    Range range = new Range(2, 1, y, x);
    requireProduct(y, x);
    return range;
  }

  /**
   * Returns a range of {@code z} planes, {@code y} rows and {@code x} columns.
   *
   * @throws SickleException INVALID if an extent is negative or the size overflows
   */
  public static Range of(long z, long y, long x) {
    Range range = new Range(3, z, y, x);
    requireProduct(y, x);
    requireProduct(z, y * x);
    return range;
  }

  private static void requireProduct(long a, long b) {
    if (Math.multiplyHigh(a, b) != 0 || a * b < 0) {
      throw new SickleException(
          ErrorCode.INVALID, "The size of a range overflows: " + a + " times " + b);
    }
  }

  /** Returns 1, 2 or 3. */
  public int dimensions() {
    return dimensions;
  }

  /**
   * Returns the extent of a dimension; 0 is the one that varies slowest.
   *
   * @throws IndexOutOfBoundsException if there is no such dimension
   */
  public long get(int dimension) {
    int axis = dimensions - 1 - Objects.checkIndex(dimension, dimensions);
    return axis == 0 ? x : axis == 1 ? y : z;
  }

  /** Returns the product of the extents. */
  public long size() {
    return z * y * x;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Range r
        && dimensions == r.dimensions
        && z == r.z
        && y == r.y
        && x == r.x;
  }

  @Override
  public int hashCode() {
    return Objects.hash(dimensions, z, y, x);
  }

  @Override
  public String toString() {
    return (dimensions > 2 ? z + "x" : "") + (dimensions > 1 ? y + "x" : "") + x;
  }
}

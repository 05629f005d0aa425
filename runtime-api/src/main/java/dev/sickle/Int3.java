package dev.sickle;

/**
 * Three ints, with arithmetic on each component. In a kernel it is three variables, and in a {@link
 * RecordSpan} it takes 12 bytes.
 *
 * @param x the first component
 * @param y the second component
 * @param z the third component
 */
public record Int3(int x, int y, int z) {
  /** Returns a vector with one value in every component. */
  public static Int3 of(int value) {
    return new Int3(value, value, value);
  }

  /** Returns the sums of the components. */
  public Int3 add(Int3 other) {
    return new Int3(x + other.x, y + other.y, z + other.z);
  }

  /** Returns the differences of the components. */
  public Int3 sub(Int3 other) {
    return new Int3(x - other.x, y - other.y, z - other.z);
  }

  /** Returns the products of the components. */
  public Int3 mul(Int3 other) {
    return new Int3(x * other.x, y * other.y, z * other.z);
  }

  /** Multiplies each component. */
  public Int3 mul(int factor) {
    return new Int3(x * factor, y * factor, z * factor);
  }

  /** Returns the quotients of the components. */
  public Int3 div(Int3 other) {
    return new Int3(x / other.x, y / other.y, z / other.z);
  }

  /** Divides each component. */
  public Int3 div(int divisor) {
    return new Int3(x / divisor, y / divisor, z / divisor);
  }

  /** Negates each component. */
  public Int3 negate() {
    return new Int3(-x, -y, -z);
  }

  /** Applies {@code Math.abs} to each component. */
  public Int3 abs() {
    return new Int3(Math.abs(x), Math.abs(y), Math.abs(z));
  }

  /** Applies {@code Math.min} to each pair of components. */
  public Int3 min(Int3 other) {
    return new Int3(Math.min(x, other.x), Math.min(y, other.y), Math.min(z, other.z));
  }

  /** Applies {@code Math.max} to each pair of components. */
  public Int3 max(Int3 other) {
    return new Int3(Math.max(x, other.x), Math.max(y, other.y), Math.max(z, other.z));
  }

  /** Returns the dot product, summed from first to last. */
  public int dot(Int3 other) {
    return x * other.x + y * other.y + z * other.z;
  }

  /** Casts each component. */
  public Float3 toFloat() {
    return new Float3((float) x, (float) y, (float) z);
  }
}

package dev.sickle;

/**
 * Four ints, with arithmetic on each component. In a kernel it is four variables, and in a {@link
 * RecordSpan} it takes 16 bytes.
 *
 * @param x the first component
 * @param y the second component
 * @param z the third component
 * @param w the fourth component
 */
public record Int4(int x, int y, int z, int w) {
  /** Returns a vector with one value in every component. */
  public static Int4 of(int value) {
    return new Int4(value, value, value, value);
  }

  /** Returns the sums of the components. */
  public Int4 add(Int4 other) {
    return new Int4(x + other.x, y + other.y, z + other.z, w + other.w);
  }

  /** Returns the differences of the components. */
  public Int4 sub(Int4 other) {
    return new Int4(x - other.x, y - other.y, z - other.z, w - other.w);
  }

  /** Returns the products of the components. */
  public Int4 mul(Int4 other) {
    return new Int4(x * other.x, y * other.y, z * other.z, w * other.w);
  }

  /** Multiplies each component. */
  public Int4 mul(int factor) {
    return new Int4(x * factor, y * factor, z * factor, w * factor);
  }

  /** Returns the quotients of the components. */
  public Int4 div(Int4 other) {
    return new Int4(x / other.x, y / other.y, z / other.z, w / other.w);
  }

  /** Divides each component. */
  public Int4 div(int divisor) {
    return new Int4(x / divisor, y / divisor, z / divisor, w / divisor);
  }

  /** Negates each component. */
  public Int4 negate() {
    return new Int4(-x, -y, -z, -w);
  }

  /** Applies {@code Math.abs} to each component. */
  public Int4 abs() {
    return new Int4(Math.abs(x), Math.abs(y), Math.abs(z), Math.abs(w));
  }

  /** Applies {@code Math.min} to each pair of components. */
  public Int4 min(Int4 other) {
    return new Int4(
        Math.min(x, other.x), Math.min(y, other.y), Math.min(z, other.z), Math.min(w, other.w));
  }

  /** Applies {@code Math.max} to each pair of components. */
  public Int4 max(Int4 other) {
    return new Int4(
        Math.max(x, other.x), Math.max(y, other.y), Math.max(z, other.z), Math.max(w, other.w));
  }

  /** Returns the dot product, summed from first to last. */
  public int dot(Int4 other) {
    return x * other.x + y * other.y + z * other.z + w * other.w;
  }

  /** Casts each component. */
  public Float4 toFloat() {
    return new Float4((float) x, (float) y, (float) z, (float) w);
  }
}

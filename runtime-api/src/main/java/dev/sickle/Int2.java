package dev.sickle;

/**
 * Two ints, with arithmetic on each component. In a kernel it is two variables, and in a {@link
 * RecordSpan} it takes 8 bytes.
 *
 * @param x the first component
 * @param y the second component
 */
public record Int2(int x, int y) {
  /** Returns a vector with one value in every component. */
  public static Int2 of(int value) {
    return new Int2(value, value);
  }

  /** Returns the sums of the components. */
  public Int2 add(Int2 other) {
    return new Int2(x + other.x, y + other.y);
  }

  /** Returns the differences of the components. */
  public Int2 sub(Int2 other) {
    return new Int2(x - other.x, y - other.y);
  }

  /** Returns the products of the components. */
  public Int2 mul(Int2 other) {
    return new Int2(x * other.x, y * other.y);
  }

  /** Multiplies each component. */
  public Int2 mul(int factor) {
    return new Int2(x * factor, y * factor);
  }

  /** Returns the quotients of the components. */
  public Int2 div(Int2 other) {
    return new Int2(x / other.x, y / other.y);
  }

  /** Divides each component. */
  public Int2 div(int divisor) {
    return new Int2(x / divisor, y / divisor);
  }

  /** Negates each component. */
  public Int2 negate() {
    return new Int2(-x, -y);
  }

  /** Applies {@code Math.abs} to each component. */
  public Int2 abs() {
    return new Int2(Math.abs(x), Math.abs(y));
  }

  /** Applies {@code Math.min} to each pair of components. */
  public Int2 min(Int2 other) {
    return new Int2(Math.min(x, other.x), Math.min(y, other.y));
  }

  /** Applies {@code Math.max} to each pair of components. */
  public Int2 max(Int2 other) {
    return new Int2(Math.max(x, other.x), Math.max(y, other.y));
  }

  /** Returns the dot product, summed from first to last. */
  public int dot(Int2 other) {
    return x * other.x + y * other.y;
  }

  /** Casts each component. */
  public Float2 toFloat() {
    return new Float2((float) x, (float) y);
  }
}

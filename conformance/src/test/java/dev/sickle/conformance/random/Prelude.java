package dev.sickle.conformance.random;

/** Types and methods that all generated kernels share. */
public final class Prelude {
  @SuppressWarnings("MutablePublicArray") // Generated classes read it as a constant table.
  public static final int[] TABLE = {
    3, -1, 0, 46341, Integer.MIN_VALUE, 255, 7, Integer.MAX_VALUE, 32
  };

  private Prelude() {}

  /** An enum with a field and a constant of its own class. */
  public enum Suit {
    CLUBS(2),
    HEARTS(-3),
    SPADES(40) {
      @Override
      public int score(int x) {
        return x >>> 3;
      }
    };

    public final int rank;

    Suit(int rank) {
      this.rank = rank;
    }

    public int score(int x) {
      return x * rank;
    }
  }

  /** A record with padding. */
  public record Part(byte b, int i, float f, long l) {
    public static final Part ONE = new Part((byte) -1, 2, 3.5f, 4);

    public Part plus(Part other) {
      return i < other.i
          ? other
          : new Part((byte) (b + other.b), i - other.i, f + other.f, l ^ other.l);
    }

    public long hash() {
      return b + 3L * i + 5L * Float.floatToIntBits(f) + 7 * l;
    }
  }

  /** A record in a record. */
  public record Whole(boolean z, Part part, Suit suit, short s) {
    public static final Whole ONE = new Whole(true, Part.ONE, Suit.HEARTS, (short) -5);

    public long hash() {
      return part.hash() * (z ? 3 : 5) + suit.rank + s;
    }
  }

  /** A reference that may be of several classes. */
  public sealed interface Term {
    int apply(int x);

    /** Adds. */
    record Sum(int addend) implements Term {
      @Override
      public int apply(int x) {
        return x + addend;
      }
    }

    /** Holds other references. */
    record Nest(Part part, Suit suit) implements Term {
      @Override
      public int apply(int x) {
        return suit.score(x) ^ part.i();
      }
    }

    /** Holds nothing. */
    record Empty() implements Term {
      @Override
      public int apply(int x) {
        return ~x;
      }
    }
  }

  public static <T> T pick(boolean first, T one, T other) {
    return first ? one : other;
  }

  /** Keeps a float so far from the denormals that no sum of such floats is one. */
  public static float normal(float x) {
    return Math.abs(x) < 0x1p-100f ? 0f : x;
  }
}

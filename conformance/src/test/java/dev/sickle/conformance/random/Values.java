package dev.sickle.conformance.random;

import java.util.List;
import java.util.Random;

/** Random values, most of them small or at an edge. */
record Values(Random random, Profile profile) {
  private static final long[] INTEGERS = {
    0,
    1,
    -1,
    31,
    32,
    63,
    64,
    127,
    -128,
    255,
    32767,
    -32768,
    65535,
    46341,
    (1 << 24) + 1,
    Integer.MAX_VALUE,
    Integer.MIN_VALUE,
    0xFFFFFFFFL,
    1L << 32,
    (1L << 53) + 1,
    Long.MAX_VALUE,
    Long.MIN_VALUE
  };
  private static final double[] REALS = {
    0d,
    -0d,
    1,
    -1,
    0.5,
    -2.5,
    0.1,
    0x1p31,
    -0x1p63,
    1e20,
    Float.MAX_VALUE,
    Float.MIN_VALUE,
    Double.MAX_VALUE,
    Double.MIN_VALUE,
    Double.POSITIVE_INFINITY,
    Double.NEGATIVE_INFINITY,
    Double.NaN
  };

  long integer() {
    return switch (random.nextInt(4)) {
      case 0 -> INTEGERS[random.nextInt(INTEGERS.length)];
      case 1 -> random.nextLong() >> random.nextInt(64);
      default -> random.nextInt(-3, 12);
    };
  }

  double real() {
    return switch (random.nextInt(5)) {
      case 0 -> REALS[random.nextInt(REALS.length)];
      case 1 -> Math.scalb(random.nextDouble(-1, 1), random.nextInt(-40, 70));
      case 2 -> random.nextInt(-8, 24) / 2d;
      default -> random.nextDouble(-50, 50);
    };
  }

  float single() {
    return profile.exactFloats() ? (float) real() : Prelude.normal((float) real());
  }

  Prelude.Suit suit() {
    return List.of(Prelude.Suit.values()).get(random.nextInt(3));
  }

  /** Returns the source of a constant. */
  String literal(Type type) {
    return switch (type) {
      case BOOLEAN -> Boolean.toString(random.nextBoolean());
      case BYTE, SHORT, CHAR -> "((" + type.java + ") " + (int) integer() + ")";
      case INT -> "(" + (int) integer() + ")";
      case LONG -> "(" + integer() + "L)";
      case FLOAT -> real(Float.toString(single()), "Float", "f");
      case DOUBLE -> real(Double.toString(real()), "Double", "d");
      case ENUM -> "Suit." + suit();
      default -> type.simplest;
    };
  }

  private static String real(String digits, String box, String suffix) {
    return switch (digits) {
      case "NaN" -> box + ".NaN";
      case "Infinity" -> box + ".POSITIVE_INFINITY";
      case "-Infinity" -> box + ".NEGATIVE_INFINITY";
      default -> "(" + digits + suffix + ")";
    };
  }
}

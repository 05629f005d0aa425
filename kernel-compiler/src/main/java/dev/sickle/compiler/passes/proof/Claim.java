package dev.sickle.compiler.passes.proof;

/**
 * Something that may be true of every work-item of a launch.
 *
 * @param subject a variable for {@link Kind#FITS_INT}; otherwise a statement, by identity
 */
record Claim(Kind kind, Object subject, int node) {
  enum Kind {
    /** A check passes. */
    PASSES,
    /** An addition, subtraction or multiplication does not overflow. */
    EXACT,
    /** A long variable only holds ints. */
    FITS_INT,
    /** The dividend of a division or a remainder by a power of two is not negative. */
    NOT_NEGATIVE
  }

  boolean holds(Intervals intervals) {
    return switch (kind) {
      case PASSES -> intervals.isWithin(node, 1, 1);
      case EXACT -> !intervals.mayOverflow(node);
      case FITS_INT -> intervals.isWithin(node, Integer.MIN_VALUE, Integer.MAX_VALUE);
      case NOT_NEGATIVE -> intervals.isWithin(node, 0, Long.MAX_VALUE);
    };
  }
}

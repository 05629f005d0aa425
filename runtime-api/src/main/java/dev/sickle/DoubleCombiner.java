package dev.sickle;

import java.io.Serializable;

/**
 * A reduction's operator. It must be associative and commutative, and is compiled as kernel code.
 */
@FunctionalInterface
public interface DoubleCombiner extends Serializable {
  /** Returns the two values combined. */
  double combine(double a, double b);
}

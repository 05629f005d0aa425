package dev.sickle;

import java.io.Serializable;

/**
 * A reduction's operator. It must be associative and commutative, and is compiled as kernel code.
 */
@FunctionalInterface
public interface IntCombiner extends Serializable {
  /** Returns the two values combined. */
  int combine(int a, int b);
}

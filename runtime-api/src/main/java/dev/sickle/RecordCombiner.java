package dev.sickle;

import java.io.Serializable;

/**
 * A reduction's operator. It must be associative and commutative, and is compiled as kernel code.
 */
@FunctionalInterface
public interface RecordCombiner<R extends Record> extends Serializable {
  /** Returns the two values combined. */
  R combine(R a, R b);
}

package dev.sickle;

/**
 * Collects a kernel's contributions to a reduction. {@link Handler} makes it, for one command
 * group.
 */
public interface LongReducer {
  /** Contributes to the first element of the result. */
  void combine(long value);

  /** Contributes to one element of the result. */
  void combine(long index, long value);
}

package dev.sickle;

/**
 * Atomic access to one element of a {@link LongSpan}, in global or local memory. Kernels need
 * {@link Aspect#ATOMIC64} for it.
 */
public interface LongAtomic {
  /** Returns the element. */
  long load();

  /** Replaces the element. */
  void store(long value);

  /** Replaces the element and returns the old one. */
  long exchange(long value);

  /**
   * Replaces the element if it has the bits of {@code expected}, and returns the old one either
   * way.
   */
  long compareAndExchange(long expected, long value);

  /** Replaces the element if it has the bits of {@code expected}, and returns whether it did. */
  boolean compareAndSet(long expected, long value);

  /** Adds a value and returns the old element. */
  long fetchAdd(long value);

  /** Subtracts a value and returns the old element. */
  long fetchSub(long value);

  /** Keeps the lesser value, as {@code Math.min} does, and returns the old element. */
  long fetchMin(long value);

  /** Keeps the greater value, as {@code Math.max} does, and returns the old element. */
  long fetchMax(long value);

  /** Applies {@code &} and returns the old element. */
  long fetchAnd(long value);

  /** Applies {@code |} and returns the old element. */
  long fetchOr(long value);

  /** Applies {@code ^} and returns the old element. */
  long fetchXor(long value);
}

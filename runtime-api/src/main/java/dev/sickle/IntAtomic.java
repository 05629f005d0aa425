package dev.sickle;

/** Atomic access to one element of a {@link IntSpan}, in global or local memory. */
public interface IntAtomic {
  /** Returns the element. */
  int load();

  /** Replaces the element. */
  void store(int value);

  /** Replaces the element and returns the old one. */
  int exchange(int value);

  /**
   * Replaces the element if it has the bits of {@code expected}, and returns the old one either
   * way.
   */
  int compareAndExchange(int expected, int value);

  /** Replaces the element if it has the bits of {@code expected}, and returns whether it did. */
  boolean compareAndSet(int expected, int value);

  /** Adds a value and returns the old element. */
  int fetchAdd(int value);

  /** Subtracts a value and returns the old element. */
  int fetchSub(int value);

  /** Keeps the lesser value, as {@code Math.min} does, and returns the old element. */
  int fetchMin(int value);

  /** Keeps the greater value, as {@code Math.max} does, and returns the old element. */
  int fetchMax(int value);

  /** Applies {@code &} and returns the old element. */
  int fetchAnd(int value);

  /** Applies {@code |} and returns the old element. */
  int fetchOr(int value);

  /** Applies {@code ^} and returns the old element. */
  int fetchXor(int value);
}

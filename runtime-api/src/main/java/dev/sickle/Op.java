package dev.sickle;

/** An operator for reductions and scans. Each gives Java's result for two values. */
public enum Op {
  /** {@code a + b}. */
  PLUS,
  /** {@code a * b}. */
  TIMES,
  /** {@code Math.min(a, b)}. */
  MIN,
  /** {@code Math.max(a, b)}. */
  MAX,
  /** {@code a & b}, for integers. */
  AND,
  /** {@code a | b}, for integers. */
  OR,
  /** {@code a ^ b}, for integers. */
  XOR
}

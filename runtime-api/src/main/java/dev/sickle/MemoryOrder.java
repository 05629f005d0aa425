package dev.sickle;

/** How an atomic operation or a fence orders other memory operations. */
public enum MemoryOrder {
  /** It orders nothing else. */
  RELAXED,
  /** Later operations stay after it. */
  ACQUIRE,
  /** Earlier operations stay before it. */
  RELEASE,
  /** Both acquire and release. */
  ACQ_REL,
  /** Both, and all such operations have one order. */
  SEQ_CST
}

package dev.sickle;

/** A hint about how shared memory will be used. It never changes a result. */
public enum MemoryAdvice {
  /** Undoes earlier advice. */
  NORMAL,
  /** The memory is seldom written. */
  READ_MOSTLY,
  /** The memory is best kept on the queue's device. */
  PREFER_DEVICE
}

package dev.sickle;

/** Where unified shared memory (USM) lives, and who can reach it. */
public enum UsmKind {
  /** On the device. Only commands reach it. */
  DEVICE,
  /** On the host. Kernels reach it too. */
  HOST,
  /** Wherever it was last used. Both the host and kernels reach it. */
  SHARED
}

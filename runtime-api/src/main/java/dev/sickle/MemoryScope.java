package dev.sickle;

/** Who an atomic operation or a fence is ordered with, from narrowest to widest. */
public enum MemoryScope {
  /** This work-item alone. */
  WORK_ITEM,
  /** Its sub-group. */
  SUB_GROUP,
  /** Its work-group. */
  WORK_GROUP,
  /** All work-items on the device. */
  DEVICE,
  /** Other devices and the host too. */
  SYSTEM
}

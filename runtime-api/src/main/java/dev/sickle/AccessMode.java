package dev.sickle;

/** What an accessor does with its data. */
public enum AccessMode {
  /** Only reads. Readers run side by side. */
  READ,
  /** Writes. What it does not write keeps its value. */
  WRITE,
  /** Reads and writes. */
  READ_WRITE
}

package dev.sickle;

/** Changes how a reduction starts. */
public enum ReductionOption {
  /** Leaves the result's old value out. */
  INITIALIZE_TO_IDENTITY
}

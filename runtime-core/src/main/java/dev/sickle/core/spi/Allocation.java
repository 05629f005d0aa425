package dev.sickle.core.spi;

import java.lang.foreign.MemorySegment;
import java.util.Optional;

/** Memory of a backend. It is closed once, when no command uses it. */
public interface Allocation extends AutoCloseable {
  /**
   * Returns the memory if the host can reach it. A segment of the global scope, as a driver's
   * pointer is, gets a lifetime from the runtime before users see it. Any other must be of a shared
   * arena that {@link #close} closes.
   */
  Optional<MemorySegment> hostView();

  /** Returns whether the memory started zeroed, which saves the runtime a fill. */
  default boolean isZeroed() {
    return false;
  }

  @Override
  void close();
}

package dev.sickle.core.spi;

import java.lang.foreign.MemorySegment;
import java.util.Optional;

/** Memory of a backend. It is closed once, when no command uses it. */
public interface Allocation extends AutoCloseable {
  /**
   * Returns the memory if the host can reach it. The runtime keeps users from the segment once the
   * allocation is closed.
   */
  Optional<MemorySegment> hostView();

  @Override
  void close();
}

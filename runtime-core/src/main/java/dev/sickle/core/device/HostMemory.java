package dev.sickle.core.device;

import dev.sickle.ErrorCode;
import dev.sickle.SickleException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Zeroed native memory of the runtime's own. Any use after it is closed throws. */
public final class HostMemory implements AutoCloseable {
  private final Arena arena = Arena.ofShared();
  private final MemorySegment segment;

  /** Allocates memory, or throws MEMORY_ALLOCATION. */
  public HostMemory(long byteSize, long alignment) {
    try {
      segment = arena.allocate(byteSize, alignment);
    } catch (OutOfMemoryError | IllegalArgumentException e) {
      arena.close();
      throw new SickleException(
          ErrorCode.MEMORY_ALLOCATION, "Cannot allocate " + byteSize + " bytes on the host", e);
    }
  }

  public MemorySegment segment() {
    return segment;
  }

  @Override
  public void close() {
    arena.close();
  }
}

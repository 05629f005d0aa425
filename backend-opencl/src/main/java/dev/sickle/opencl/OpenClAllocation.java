package dev.sickle.opencl;

import dev.sickle.core.spi.Allocation;
import dev.sickle.core.spi.Region;
import java.lang.foreign.MemorySegment;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

/** A pointer or a {@code cl_mem}, as the platform's {@link MemoryCalls} make them. */
final class OpenClAllocation implements Allocation {
  private static final AtomicLong serials = new AtomicLong();

  private final OpenClContext context;
  private final MemorySegment handle;
  private final MemorySegment aligned;
  private final boolean hostCanReach;
  private final long serial = serials.incrementAndGet();

  /**
   * Takes over a handle.
   *
   * @param aligned the part of the memory that is in use, if the handle is a pointer
   */
  OpenClAllocation(
      OpenClContext context, MemorySegment handle, MemorySegment aligned, boolean hostCanReach) {
    this.context = context;
    this.handle = handle;
    this.aligned = aligned;
    this.hostCanReach = hostCanReach;
  }

  /** Returns the address of a region, where handles are pointers. */
  static MemorySegment pointerTo(Region region) {
    return switch (region) {
      case Region.Host(MemorySegment segment) -> segment;
      // An empty region may lie at the very end, where a driver finds no allocation.
      case Region.Allocated(Allocation allocation, long offset, long byteSize) ->
          ((OpenClAllocation) allocation).aligned.asSlice(byteSize == 0 ? 0 : offset);
    };
  }

  MemorySegment handle() {
    return handle;
  }

  /** Returns a positive number that, unlike the handle, no later allocation will have. */
  long serial() {
    return serial;
  }

  @Override
  public Optional<MemorySegment> hostView() {
    return hostCanReach ? Optional.of(aligned) : Optional.empty();
  }

  @Override
  public void close() {
    context.driver().run(() -> context.memory().free(context.handle(), handle));
  }
}

package dev.sickle.opencl;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import dev.sickle.opencl.bindings.CL;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.stream.IntStream;

/** The two-step calls that list handles: one call for the count, and one for the list. */
final class Handles {
  /** The arguments with which every such call ends. */
  @FunctionalInterface
  interface Listing {
    int get(int capacity, MemorySegment handles, MemorySegment count);
  }

  private Handles() {}

  static List<MemorySegment> list(String call, Listing listing) {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment counted = arena.allocate(JAVA_INT);
      int status = listing.get(0, MemorySegment.NULL, counted);
      if (status == CL.CL_PLATFORM_NOT_FOUND_KHR() || status == CL.CL_DEVICE_NOT_FOUND()) {
        return List.of();
      }
      Status.check(call, status);
      int count = counted.get(JAVA_INT, 0);
      if (count == 0) {
        return List.of();
      }
      MemorySegment handles = arena.allocate(ADDRESS, count);
      Status.check(call, listing.get(count, handles, MemorySegment.NULL));
      return IntStream.range(0, count).mapToObj(i -> handles.getAtIndex(ADDRESS, i)).toList();
    }
  }
}

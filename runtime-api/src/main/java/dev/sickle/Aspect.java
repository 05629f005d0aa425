package dev.sickle;

/** An ability that a device may lack. */
public enum Aspect {
  /** Arithmetic on half floats. {@link HalfSpan} works without it. */
  FP16,
  /** Arithmetic on {@code double}. */
  FP64,
  /** Atomic operations on {@code long} and {@code double}. */
  ATOMIC64,
  /** Images. */
  IMAGE,
  /** Kernels run as ordinary Java, under a debugger's breakpoints. */
  HOST_DEBUGGABLE,
  /** Commands can be timed. */
  QUEUE_PROFILING,
  /** Kernels can be compiled from source. */
  ONLINE_COMPILER,
  /** {@link UsmKind#DEVICE} allocations. */
  USM_DEVICE_ALLOCATIONS,
  /** {@link UsmKind#HOST} allocations. */
  USM_HOST_ALLOCATIONS,
  /** {@link UsmKind#SHARED} allocations. */
  USM_SHARED_ALLOCATIONS
}

package dev.sickle;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Changes how one kernel is compiled. */
public final class KernelOption {
  /** Lifts the bounds checks. An index out of bounds may then corrupt memory or end the process. */
  public static final KernelOption UNCHECKED = new KernelOption("UNCHECKED", null);

  /** Lets floating-point results differ from the JVM's, for speed. */
  public static final KernelOption FAST_MATH = new KernelOption("FAST_MATH", null);

  private final String name;
  private final @Nullable Range workGroupSize;

  private KernelOption(String name, @Nullable Range workGroupSize) {
    this.name = name;
    this.workGroupSize = workGroupSize;
  }

  /**
   * Compiles the kernel for one work-group size. A launch with another is an ND_RANGE error, and a
   * device that lacks the size gives KERNEL_NOT_SUPPORTED.
   */
  public static KernelOption requiredWorkGroupSize(Range size) {
    return new KernelOption(
        "requiredWorkGroupSize(" + size + ")", Objects.requireNonNull(size, "size"));
  }

  /** Returns the size that this option requires, if it is such an option. */
  public Optional<Range> workGroupSize() {
    return Optional.ofNullable(workGroupSize);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof KernelOption option && name.equals(option.name);
  }

  @Override
  public int hashCode() {
    return name.hashCode();
  }

  @Override
  public String toString() {
    return name;
  }
}

package dev.sickle;

import java.util.Objects;

/**
 * A range split into work-groups. The launch checks that the two sizes fit each other and the
 * device, and throws ND_RANGE if not.
 *
 * @param global the number of work-items in each dimension
 * @param local the size of a work-group
 */
public record NdRange(Range global, Range local) {
  /** Refuses null. */
  public NdRange {
    Objects.requireNonNull(global, "global");
    Objects.requireNonNull(local, "local");
  }

  /** Returns {@code global} work-items in groups of {@code local}. */
  public static NdRange of(long global, long local) {
    return of(Range.of(global), Range.of(local));
  }

  /** Returns {@code global} work-items in groups of {@code local}. */
  public static NdRange of(Range global, Range local) {
    return new NdRange(global, local);
  }
}

package dev.sickle;

import java.io.Serializable;

/** A kernel over a two-dimensional range. */
@FunctionalInterface
public interface Kernel2 extends Serializable {
  /** The code of one work-item. Neighbours differ in {@code x}. */
  void run(long y, long x);
}

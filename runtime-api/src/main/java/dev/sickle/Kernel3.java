package dev.sickle;

import java.io.Serializable;

/** A kernel over a three-dimensional range. */
@FunctionalInterface
public interface Kernel3 extends Serializable {
  /** The code of one work-item. Neighbours differ in {@code x}. */
  void run(long z, long y, long x);
}

package dev.sickle;

import java.io.Serializable;

/** A kernel over a one-dimensional range. */
@FunctionalInterface
public interface Kernel1 extends Serializable {
  /** The code of one work-item. */
  void run(long i);
}

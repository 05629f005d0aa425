package dev.sickle;

import java.io.Serializable;

/** A kernel that runs in work-groups. */
@FunctionalInterface
public interface NdKernel extends Serializable {
  /** The code of one work-item. */
  void run(NdItem item);
}

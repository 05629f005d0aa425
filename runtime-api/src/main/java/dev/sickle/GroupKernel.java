package dev.sickle;

import java.io.Serializable;

/** A hierarchical kernel, written from a work-group's point of view. */
@FunctionalInterface
public interface GroupKernel extends Serializable {
  /** The code of one work-group. Outside its work-item loops it acts once. */
  void run(GroupScope group);
}

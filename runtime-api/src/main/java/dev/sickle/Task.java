package dev.sickle;

import java.io.Serializable;

/** A kernel that runs once. */
@FunctionalInterface
public interface Task extends Serializable {
  /** The kernel's code. */
  void run();
}

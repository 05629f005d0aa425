package dev.sickle.core.graph;

import org.jspecify.annotations.Nullable;

/** How a node ended. One thread at a time writes it, before the node is complete. */
public final class Outcome {
  private @Nullable Throwable fault;
  private @Nullable Throwable loss;
  private boolean touched;
  long start;
  long end;

  /** Reports a mistake in the user's code. What the command wrote still counts. */
  public void fault(Throwable error) {
    if (fault == null) {
      fault = error;
    }
  }

  /** Reports that the command did not do its work, so what it should have written is unknown. */
  public void lose(Throwable error) {
    if (loss == null) {
      loss = error;
    }
  }

  /** Notes that the command may have changed memory. */
  void touch() {
    touched = true;
  }

  boolean touched() {
    return touched;
  }

  @Nullable Throwable fault() {
    return fault;
  }

  /** Returns why the command did not do its work, or null if it did. */
  public @Nullable Throwable loss() {
    return loss;
  }
}

package dev.sickle.compiler.bytecode;

import org.jspecify.annotations.Nullable;

/** Code or data that the compiler cannot get at. The message says why, and what to do. */
public final class Unreadable extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public Unreadable(String message) {
    super(message);
  }

  public Unreadable(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}

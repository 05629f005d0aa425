package dev.sickle.compiler.frontend;

import dev.sickle.ErrorCode;
import dev.sickle.SickleException;
import dev.sickle.compiler.Target;

/** Compiles a request's code once for each target, and binds its captures at every call. */
public final class Launcher {
  private Launcher() {}

  /** Returns the launch, or throws the reason why the target cannot run the kernel. */
  public static Bound bind(Request request, Target target) {
    throw new SickleException(ErrorCode.BUILD, "This build cannot compile " + request.code());
  }
}

package dev.sickle.core.natives;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;

/** Runs a driver's compiler so that it cannot harm the JVM. */
public final class DriverCompiler {
  /** Compilers recurse deeply, and a native stack overflow kills the process. */
  private static final long STACK_BYTES = 64L << 20;

  private DriverCompiler() {}

  /** Runs a build on a thread with a large stack, under both guards, and waits for its result. */
  public static <T> T call(Supplier<T> build) {
    Thread.Builder thread =
        Thread.ofPlatform()
            .name("sickle-driver-compiler")
            .daemon()
            .stackSize(STACK_BYTES)
            .inheritInheritableThreadLocals(false);
    ExitGuard.workStarts();
    try {
      return CompletableFuture.supplyAsync(() -> SignalGuard.call(build), thread::start).join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof RuntimeException cause) {
        throw cause;
      }
      throw e;
    } finally {
      ExitGuard.workEnded();
    }
  }
}

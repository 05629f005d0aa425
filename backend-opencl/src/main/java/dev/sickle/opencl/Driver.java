package dev.sickle.opencl;

import dev.sickle.compiler.Target;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The way into one platform's driver, and its known faults. OpenCL promises that its calls are
 * thread-safe, and for the drivers that keep the promise this does nothing. Calls into the others
 * take turns.
 */
final class Driver {
  /** These run each command inside {@code clFlush}, so no call that holds the lock ever waits. */
  private static final Set<String> NOT_THREAD_SAFE = Set.of("Oclgrind");

  /** Taken before any other lock of this package. */
  private final @Nullable ReentrantLock turn;

  private final boolean rusticl;

  Driver(String platformName) {
    rusticl = platformName.equals("rusticl");
    turn = NOT_THREAD_SAFE.contains(platformName) ? new ReentrantLock() : null;
  }

  /** Returns whether kernels need {@link HiddenZeros}. */
  boolean foldsFloatZeros() {
    return rusticl;
  }

  /** On llvmpipe, rusticl gives a sub-group's size as a kernel's limit, yet runs the device's. */
  boolean understatesGroupLimit(Target target) {
    return rusticl && target.kind() == Target.Kind.CPU;
  }

  /** Returns whether kernels need {@link SpareLanes}. */
  boolean runsSpareLanes(Target target) {
    return rusticl && target.kind() == Target.Kind.CPU;
  }

  <T> T call(Supplier<T> calls) {
    if (turn == null) {
      return calls.get();
    }
    turn.lock();
    try {
      return calls.get();
    } finally {
      turn.unlock();
    }
  }

  void run(Runnable calls) {
    call(
        () -> {
          calls.run();
          return true;
        });
  }
}

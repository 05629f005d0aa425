package dev.sickle.opencl;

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

  /** These need {@link HiddenZeros}. */
  private static final Set<String> FOLDS_FLOAT_ZEROS = Set.of("rusticl");

  /** Taken before any other lock of this package. */
  private final @Nullable ReentrantLock turn;

  private final boolean foldsFloatZeros;

  Driver(String platformName) {
    foldsFloatZeros = FOLDS_FLOAT_ZEROS.contains(platformName);
    turn = NOT_THREAD_SAFE.contains(platformName) ? new ReentrantLock() : null;
  }

  boolean foldsFloatZeros() {
    return foldsFloatZeros;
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

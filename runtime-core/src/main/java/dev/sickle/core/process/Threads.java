package dev.sickle.core.process;

import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The runtime's threads. All are daemons that end when idle and inherit nothing from users. */
public final class Threads {
  private static final long IDLE_SECONDS = 5;

  // It has no bound because a host task may wait for any other.
  private static final Executor POOL =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          IDLE_SECONDS,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          named("sickle-worker"));

  private Threads() {}

  /** Returns an executor that starts each task at once. */
  public static Executor pool() {
    return POOL;
  }

  /** Returns a new executor that runs one task at a time. */
  public static Executor serial(String name) {
    ThreadPoolExecutor executor =
        new ThreadPoolExecutor(
            1, 1, IDLE_SECONDS, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), named(name));
    executor.allowCoreThreadTimeOut(true);
    return executor;
  }

  /** Returns a maker of threads with this name. */
  public static ThreadFactory named(String name) {
    return new Daemons(name);
  }

  private record Daemons(String name) implements ThreadFactory {
    @Override
    public Thread newThread(Runnable task) {
      Thread thread = new Thread(null, task, name, 0, false);
      thread.setDaemon(true);
      thread.setContextClassLoader(null);
      return thread;
    }
  }
}

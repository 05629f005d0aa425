package dev.sickle.core.spi;

/**
 * A kernel built for one device. It is closed once, when its IR is unreachable or its context goes,
 * so it should not hold the IR: each launch brings that along.
 */
public interface DeviceKernel extends AutoCloseable {
  /** Returns the most work-items in one of its groups. */
  long maxGroupSize();

  @Override
  void close();
}

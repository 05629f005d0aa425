package dev.sickle.core.spi;

/** A kernel built for one device. It is closed once, when no command uses it. */
public interface DeviceKernel extends AutoCloseable {
  /** Returns the most work-items in one of its groups. */
  long maxGroupSize();

  @Override
  void close();
}

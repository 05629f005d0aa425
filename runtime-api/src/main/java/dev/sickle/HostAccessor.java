package dev.sickle;

/** The host's hold on a buffer's data. */
public interface HostAccessor<S extends Span> extends AutoCloseable {
  /** Returns the data, which is valid until {@link #close}. */
  S span();

  /** Lets the commands that wait for it run. */
  @Override
  void close();
}

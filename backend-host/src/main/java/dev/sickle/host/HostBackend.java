package dev.sickle.host;

import dev.sickle.core.spi.Backend;
import dev.sickle.core.spi.BackendPlatform;
import java.util.List;

/** The backend that needs no driver. */
public final class HostBackend implements Backend {
  /** Makes the backend, for the service loader. */
  public HostBackend() {}

  @Override
  public String name() {
    return "host";
  }

  @Override
  public List<BackendPlatform> platforms() {
    return List.of(new HostPlatform());
  }
}

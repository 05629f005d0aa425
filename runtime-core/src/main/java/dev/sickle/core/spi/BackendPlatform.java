package dev.sickle.core.spi;

import java.util.List;

/** One driver. */
public interface BackendPlatform {
  /** What a platform says of itself. */
  record Properties(String name, String vendor, String version, List<String> extensions) {}

  Properties properties();

  List<BackendDevice> devices();

  /** Opens a context of some of these devices or their sub-devices. */
  BackendContext openContext(List<BackendDevice> devices);
}

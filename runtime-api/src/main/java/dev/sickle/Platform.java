package dev.sickle;

import dev.sickle.link.Link;
import java.util.List;
import java.util.Map;

/** The devices of one driver. */
public interface Platform {
  /** Returns every platform, those with no device too. The list never changes. */
  static List<Platform> all() {
    return Link.runtime().platforms();
  }

  /** Returns the backends that are on the class path and have no platform, each with the reason. */
  static Map<String, String> absentBackends() {
    return Link.runtime().absentBackends();
  }

  /** Returns the platform's name. */
  String name();

  /** Returns who made the driver. */
  String vendor();

  /** Returns the driver's version text. */
  String version();

  /** Returns "host", "opencl", "level_zero", or a plug-in's name. */
  String backend();

  /** Returns the devices, which may be none. */
  List<Device> devices();

  /** Returns whether there are devices and all have the aspect. */
  boolean has(Aspect aspect);

  /** Returns the driver's extensions; none on an empty platform. */
  List<String> extensions();

  /**
   * Returns the context of all the devices, which queues made without a context share.
   *
   * @throws SickleException INVALID on an empty platform
   */
  Context defaultContext();
}

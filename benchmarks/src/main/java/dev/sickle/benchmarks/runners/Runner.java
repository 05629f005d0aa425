package dev.sickle.benchmarks.runners;

import dev.sickle.Device;
import java.util.Optional;

/** A way to run a workload, and a column of the table. */
public enum Runner {
  HOST("Sickle, host"),
  DEVICE("Sickle, device"),
  OPENCL("OpenCL C"),
  C("C, OpenMP"),
  STREAMS("Streams");

  private final String heading;

  Runner(String heading) {
    this.heading = heading;
  }

  /** Returns the heading of its column. */
  public String heading() {
    return heading;
  }

  /** Returns why it cannot run here, given the device beside the host, or nothing if it can. */
  public Optional<String> obstacle(Device device) {
    boolean onlyHost = device.equals(Device.select("host"));
    return switch (this) {
      case HOST, STREAMS -> Optional.empty();
      case DEVICE -> onlyHost ? Optional.of("there is no device but the host") : Optional.empty();
      case OPENCL -> OpenClRun.obstacle(device);
      case C -> CRun.obstacle();
    };
  }
}

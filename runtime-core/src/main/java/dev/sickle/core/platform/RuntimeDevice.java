package dev.sickle.core.platform;

import dev.sickle.Aspect;
import dev.sickle.Context;
import dev.sickle.Device;
import dev.sickle.DeviceInfo;
import dev.sickle.DeviceType;
import dev.sickle.ErrorCode;
import dev.sickle.Platform;
import dev.sickle.SickleException;
import dev.sickle.compiler.Target;
import dev.sickle.core.spi.BackendDevice;
import dev.sickle.core.spi.DeviceProperties;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A device or a sub-device. */
public final class RuntimeDevice implements Device {
  private static final Set<Aspect> USM =
      Set.of(
          Aspect.USM_DEVICE_ALLOCATIONS,
          Aspect.USM_HOST_ALLOCATIONS,
          Aspect.USM_SHARED_ALLOCATIONS);

  private final RuntimePlatform platform;
  private final BackendDevice driver;
  private final DeviceProperties properties;
  private final @Nullable RuntimeDevice parent;

  // Guarded by this. Each partition is made once, so that asking again takes no new handles.
  private final Map<Integer, List<Device>> partitions = new HashMap<>();
  private @Nullable Context partitionContext;

  /** The parts of the partition that made it. Set before any user has them. */
  private List<Device> siblings = List.of();

  RuntimeDevice(RuntimePlatform platform, BackendDevice driver, @Nullable RuntimeDevice parent) {
    this.platform = platform;
    this.driver = driver;
    this.parent = parent;
    properties = driver.properties();
  }

  /** Returns a device as the runtime knows it, or throws INVALID. */
  public static RuntimeDevice of(Device device) {
    if (Objects.requireNonNull(device, "device") instanceof RuntimeDevice known) {
      return known;
    }
    throw new SickleException(
        ErrorCode.INVALID, "The device is not one of Sickle's: " + device.getClass().getName());
  }

  public BackendDevice driver() {
    return driver;
  }

  DeviceProperties properties() {
    return properties;
  }

  RuntimePlatform runtimePlatform() {
    return platform;
  }

  /**
   * Returns the context of queues that were given none. A driver's context holds only the devices
   * that it was opened with, so the sub-devices of one partition share a context of their own.
   */
  public Context defaultContext() {
    return parent == null ? platform.defaultContext() : of(siblings.getFirst()).partitionContext();
  }

  private synchronized Context partitionContext() {
    if (partitionContext == null) {
      partitionContext = new RuntimeContext(siblings, null);
    }
    return partitionContext;
  }

  @Override
  public String name() {
    return properties.name();
  }

  @Override
  public DeviceType type() {
    return properties.type();
  }

  @Override
  public Platform platform() {
    return platform;
  }

  @Override
  public boolean has(Aspect aspect) {
    return USM.contains(aspect) || properties.aspects().contains(aspect);
  }

  @Override
  public DeviceInfo info() {
    Target target = properties.target();
    return new Facts(
        properties.vendor(),
        properties.driverVersion(),
        target.computeUnits(),
        properties.maxSubDevices(),
        target.maxGroupSize(),
        target.subGroupSize(),
        target.localMemoryBytes(),
        properties.globalMemoryBytes(),
        properties.maxAllocationBytes(),
        properties.flushesDenormals(),
        properties.correctlyRoundedDivideAndSqrt());
  }

  private record Facts(
      String vendor,
      String driverVersion,
      int computeUnits,
      int maxSubDevices,
      long maxWorkGroupSize,
      int subGroupSize,
      long localMemoryBytes,
      long globalMemoryBytes,
      long maxAllocationBytes,
      boolean flushesDenormals,
      boolean correctlyRoundedDivideAndSqrt)
      implements DeviceInfo {}

  @Override
  public synchronized List<Device> partitionEqually(int computeUnits) {
    if (properties.maxSubDevices() <= 0) {
      throw new SickleException(
          ErrorCode.FEATURE_NOT_SUPPORTED, name() + " cannot be split into sub-devices");
    }
    int most = properties.target().computeUnits();
    if (computeUnits < 1 || computeUnits > most) {
      throw new SickleException(
          ErrorCode.INVALID,
          "A sub-device of "
              + name()
              + " has 1 to "
              + most
              + " compute units, not "
              + computeUnits);
    }
    return partitions.computeIfAbsent(computeUnits, this::split);
  }

  private List<Device> split(int computeUnits) {
    List<Device> parts =
        driver.partitionEqually(computeUnits).stream()
            .<Device>map(part -> new RuntimeDevice(platform, part, this))
            .toList();
    for (Device part : parts) {
      of(part).siblings = parts;
    }
    return parts;
  }

  @Override
  public Optional<Device> parent() {
    return Optional.ofNullable(parent);
  }

  @Override
  public String toString() {
    return name();
  }
}

package dev.sickle.core.spi;

import dev.sickle.ErrorCode;
import dev.sickle.SickleException;
import java.util.List;

/** A device or a sub-device. */
public interface BackendDevice {
  DeviceProperties properties();

  /** Splits the device. It is called only if {@link DeviceProperties#maxSubDevices} is positive. */
  default List<BackendDevice> partitionEqually(int computeUnits) {
    throw new SickleException(
        ErrorCode.FEATURE_NOT_SUPPORTED, properties().name() + " has no sub-devices");
  }
}

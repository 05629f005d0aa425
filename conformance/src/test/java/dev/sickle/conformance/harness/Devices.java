package dev.sickle.conformance.harness;

import dev.sickle.Device;

/** The kinds of device that a {@link DeviceTest} can be limited to. */
public enum Devices {
  /** Every device. */
  ALL,
  /** Every device but {@code host:debug}, which alone accepts any Java. */
  COMPILED,
  /** {@code host:debug}. */
  DEBUG,
  /** The compiled host device. */
  HOST,
  /** Devices behind a driver. */
  NATIVE;

  boolean includes(Device device) {
    return switch (this) {
      case ALL -> true;
      case COMPILED -> !TestDevices.isDebug(device);
      case DEBUG -> TestDevices.isDebug(device);
      case HOST -> TestDevices.isHost(device) && !TestDevices.isDebug(device);
      case NATIVE -> !TestDevices.isHost(device);
    };
  }
}

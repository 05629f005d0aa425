package dev.sickle;

/** What kind of thing a device is. */
public enum DeviceType {
  /** This JVM's own threads. */
  HOST,
  /** A CPU behind a driver. */
  CPU,
  /** A graphics processor. */
  GPU,
  /** Any other device. */
  ACCELERATOR
}

package dev.sickle;

/** A device's limits and other facts. */
public interface DeviceInfo {
  /** Returns who made the device. */
  String vendor();

  /** Returns the driver's version text. */
  String driverVersion();

  /** Returns the number of cores or their like. */
  int computeUnits();

  /** Returns the most sub-devices that it can be split into; 0 if it cannot be split. */
  int maxSubDevices();

  /** Returns the most work-items in a work-group. A kernel's own limit can be lower. */
  long maxWorkGroupSize();

  /** Returns the size of every sub-group but a work-group's last. */
  int subGroupSize();

  /** Returns the local memory that one work-group can have. */
  long localMemoryBytes();

  /** Returns the size of the device's memory. */
  long globalMemoryBytes();

  /** Returns the size of the largest allocation. */
  long maxAllocationBytes();

  /** Returns whether float arithmetic turns denormal numbers into zero. */
  boolean flushesDenormals();

  /** Returns whether float division and square root give the JVM's bits. */
  boolean correctlyRoundedDivideAndSqrt();
}

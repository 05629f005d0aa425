package dev.sickle.conformance.random;

import dev.sickle.Aspect;
import dev.sickle.Device;
import dev.sickle.DeviceInfo;

/** What the kernels for a device may use, so that their results must be the JVM's to the bit. */
record Profile(boolean doubles, boolean exactFloats, long maxGroupSize) {
  static Profile of(Device device) {
    DeviceInfo info = device.info();
    return new Profile(
        device.has(Aspect.FP64),
        info.correctlyRoundedDivideAndSqrt() && !info.flushesDenormals(),
        info.maxWorkGroupSize());
  }
}

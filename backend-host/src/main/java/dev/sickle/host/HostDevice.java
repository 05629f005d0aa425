package dev.sickle.host;

import dev.sickle.compiler.ir.Kernel;
import dev.sickle.core.spi.BackendDevice;

/** A device of the host platform. Devices differ only in how they run kernels. */
public interface HostDevice extends BackendDevice {
  HostKernel build(Kernel kernel);
}

package dev.sickle.conformance.random;

import java.io.Serializable;

/** The kernels of one device program, which a captured number picks among. */
public interface Program {
  /** Returns a Kernel1, a Kernel2 or an NdKernel, as the shape has it. */
  Serializable kernel(Data data, int which);
}

/**
 * The backend SPI over OpenCL 1.2 and later. Each native handle belongs to one object here, which
 * releases it. The subpackage {@code bindings} is jextract's output.
 */
@NullMarked
package dev.sickle.opencl;

import org.jspecify.annotations.NullMarked;

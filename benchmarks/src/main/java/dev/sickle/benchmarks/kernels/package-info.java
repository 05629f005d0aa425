/**
 * The computations that are measured. Each is one class, with a {@code .c} and a {@code .cl}
 * resource of the same name, and a line in {@link dev.sickle.benchmarks.kernels.Workloads}.
 */
@NullMarked
package dev.sickle.benchmarks.kernels;

import org.jspecify.annotations.NullMarked;

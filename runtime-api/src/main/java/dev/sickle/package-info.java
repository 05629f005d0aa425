/**
 * Runs Java lambdas as kernels on CPUs and GPUs, in SYCL's programming model. Start at {@link
 * dev.sickle.Queue}.
 *
 * <p>Everything here is thread-safe. Users implement only the functional interfaces; the others may
 * gain methods. A null argument is a {@link java.lang.NullPointerException}.
 */
@NullMarked
package dev.sickle;

import org.jspecify.annotations.NullMarked;

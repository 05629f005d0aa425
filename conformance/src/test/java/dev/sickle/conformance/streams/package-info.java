/** Kernels print what Java would, in whole pieces and within their limits. */
@NullMarked
package dev.sickle.conformance.streams;

import org.jspecify.annotations.NullMarked;

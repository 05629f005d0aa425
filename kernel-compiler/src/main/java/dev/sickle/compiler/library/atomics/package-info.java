/** Atomic operations in compiled kernels, on the IR's integer ones. */
@NullMarked
package dev.sickle.compiler.library.atomics;

import org.jspecify.annotations.NullMarked;

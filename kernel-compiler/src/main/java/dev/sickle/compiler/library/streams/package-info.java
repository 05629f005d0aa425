/** Printing from kernels: the kernel logs tagged values, and the host makes text of them. */
@NullMarked
package dev.sickle.compiler.library.streams;

import org.jspecify.annotations.NullMarked;

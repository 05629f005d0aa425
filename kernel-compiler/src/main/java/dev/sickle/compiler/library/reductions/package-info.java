/** Reducers, and the kernel code that accumulates and merges what they are given. */
@NullMarked
package dev.sickle.compiler.library.reductions;

import org.jspecify.annotations.NullMarked;

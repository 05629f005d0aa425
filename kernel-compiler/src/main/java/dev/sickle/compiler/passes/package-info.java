/** Rewrites of the IR that all backends share. Each is a pure function of a kernel and a target. */
@NullMarked
package dev.sickle.compiler.passes;

import org.jspecify.annotations.NullMarked;

/** A context's native side: its streams, built kernels and memory, and how bytes move there. */
@NullMarked
package dev.sickle.core.device;

import org.jspecify.annotations.NullMarked;

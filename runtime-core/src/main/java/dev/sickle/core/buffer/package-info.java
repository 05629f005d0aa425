/** Buffers: which copies hold their data, and the edges and transfers that accessors need. */
@NullMarked
package dev.sickle.core.buffer;

import org.jspecify.annotations.NullMarked;

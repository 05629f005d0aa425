/** Spans as the host uses them: one {@code View}, and a thin shell for each element type. */
@NullMarked
package dev.sickle.core.span;

import org.jspecify.annotations.NullMarked;

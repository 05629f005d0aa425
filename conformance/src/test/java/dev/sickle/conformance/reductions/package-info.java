/** A reduction gives the serial result, for every size, type and form of kernel. */
@NullMarked
package dev.sickle.conformance.reductions;

import org.jspecify.annotations.NullMarked;

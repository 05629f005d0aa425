/** A mistake in a kernel is an exception like the JVM's, and harms nothing. */
@NullMarked
package dev.sickle.conformance.faults;

import org.jspecify.annotations.NullMarked;

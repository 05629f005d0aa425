/** Atomic operations lose no update, and return the old value. */
@NullMarked
package dev.sickle.conformance.atomics;

import org.jspecify.annotations.NullMarked;

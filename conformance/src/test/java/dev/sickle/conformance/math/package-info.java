/** The built-in functions keep their documented bounds. */
@NullMarked
package dev.sickle.conformance.math;

import org.jspecify.annotations.NullMarked;

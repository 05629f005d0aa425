/** What native drivers may do to the process that loads them, and what they must not. */
@NullMarked
package dev.sickle.conformance.drivers;

import org.jspecify.annotations.NullMarked;

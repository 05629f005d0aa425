/** Records, small vectors and 16-bit floats are the same on the host and on every device. */
@NullMarked
package dev.sickle.conformance.types;

import org.jspecify.annotations.NullMarked;

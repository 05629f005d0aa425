/** What {@code host:debug} does beyond the other devices. All other tests run on it as well. */
@NullMarked
package dev.sickle.conformance.debug;

import org.jspecify.annotations.NullMarked;

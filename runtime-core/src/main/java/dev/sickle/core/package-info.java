/** The runtime's entry, which the API finds with {@link java.util.ServiceLoader}. */
@NullMarked
package dev.sickle.core;

import org.jspecify.annotations.NullMarked;

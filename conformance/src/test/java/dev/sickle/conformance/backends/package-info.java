/** Backends that are absent, and backends that users write. */
@NullMarked
package dev.sickle.conformance.backends;

import org.jspecify.annotations.NullMarked;

/** Unified shared memory: who owns an allocation, who uses it, and when it can be freed. */
@NullMarked
package dev.sickle.core.usm;

import org.jspecify.annotations.NullMarked;

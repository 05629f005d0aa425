/**
 * Runs commands on daemon threads, in chunks, once their dependencies are complete. It knows
 * nothing of kernels.
 */
@NullMarked
package dev.sickle.host.pool;

import org.jspecify.annotations.NullMarked;

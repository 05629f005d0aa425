/**
 * What every backend over a native driver needs: finding the driver's library, keeping the JVM's
 * signal handlers in force, exiting while the driver works, and sizing work-groups.
 */
@NullMarked
package dev.sickle.core.natives;

import org.jspecify.annotations.NullMarked;

/**
 * What every backend over a native driver needs: finding the driver's library, and keeping the
 * JVM's signal handlers in force while the driver starts. Depends on nothing else in Sickle.
 */
@NullMarked
package dev.sickle.core.natives;

import org.jspecify.annotations.NullMarked;

/**
 * A step of the build. The JVM generates a class for each lambda and pattern switch when that first
 * runs, which would be a quarter of a short program's time. This writes their code beforehand.
 *
 * <p>It changes no behaviour, so a build that skips it, as an IDE's does, only starts more slowly.
 */
@NullMarked
package dev.sickle.prelink;

import org.jspecify.annotations.NullMarked;

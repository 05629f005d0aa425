/**
 * Small programs that show how to use Sickle. Each stands alone, so it can be copied and changed.
 */
@NullMarked
package dev.sickle.samples;

import org.jspecify.annotations.NullMarked;

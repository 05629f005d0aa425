/**
 * Spans as a kernel sees them. The frontend makes them without a constructor, and refuses a call of
 * a method that they leave abstract.
 */
@NullMarked
package dev.sickle.compiler.library.span;

import org.jspecify.annotations.NullMarked;

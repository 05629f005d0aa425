/**
 * From bytecode to IR, by abstract interpretation that inlines every call. {@link
 * dev.sickle.compiler.frontend.Launcher} is the way in.
 */
@NullMarked
package dev.sickle.compiler.frontend;

import org.jspecify.annotations.NullMarked;

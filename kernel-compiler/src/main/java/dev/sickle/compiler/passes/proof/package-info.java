/**
 * Proves checks and the widths of indices from a launch's sizes and scalars. A kernel is analysed
 * once into a graph of intervals, which each launch with new arguments evaluates.
 */
@NullMarked
package dev.sickle.compiler.passes.proof;

import org.jspecify.annotations.NullMarked;

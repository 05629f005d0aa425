/**
 * Removes what inlining leaves behind, as far as the later passes need it to see a kernel's shape.
 * General optimization is left to the drivers and to C2.
 */
@NullMarked
package dev.sickle.compiler.passes.simplify;

import org.jspecify.annotations.NullMarked;

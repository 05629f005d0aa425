/** Lets collectives and reductions be written once for all element types. Boxes dissolve. */
@NullMarked
package dev.sickle.compiler.library.values;

import org.jspecify.annotations.NullMarked;

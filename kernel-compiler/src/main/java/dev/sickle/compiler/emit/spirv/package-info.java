/**
 * From IR that was lowered for a driver to a SPIR-V binary. It reads only the IR and the target.
 */
@NullMarked
package dev.sickle.compiler.emit.spirv;

import org.jspecify.annotations.NullMarked;

/** Reads class files into instructions and control-flow graphs, which it keeps with each class. */
@NullMarked
package dev.sickle.compiler.bytecode;

import org.jspecify.annotations.NullMarked;

/** Makes barriers, sub-group operations and faults safe in any control flow, on any device. */
@NullMarked
package dev.sickle.compiler.passes.groups;

import org.jspecify.annotations.NullMarked;

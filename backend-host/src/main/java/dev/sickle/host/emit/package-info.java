/**
 * Writes lowered code as a hidden class, and holds the few classes that such code calls. Only the
 * generated code names the Vector API, so all this loads without it.
 */
@NullMarked
package dev.sickle.host.emit;

import org.jspecify.annotations.NullMarked;

/**
 * How a compiled kernel's reducers and streams reach their state. The plan supplies a description
 * of each, the entry opens them as sinks, and the user's code holds ports that name them by number.
 */
@NullMarked
package dev.sickle.compiler.library.attachments;

import org.jspecify.annotations.NullMarked;

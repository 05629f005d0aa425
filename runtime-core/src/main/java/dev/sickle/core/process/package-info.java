/** What the runtime takes from the process: settings, threads and the garbage collector. */
@NullMarked
package dev.sickle.core.process;

import org.jspecify.annotations.NullMarked;

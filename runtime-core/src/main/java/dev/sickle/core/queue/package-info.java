/** Queues and command groups: from what a user asked for to a checked node in the graph. */
@NullMarked
package dev.sickle.core.queue;

import org.jspecify.annotations.NullMarked;

/**
 * The device {@code host:debug}, which calls a kernel's own Java and watches what it does. One
 * work-item of a launch runs at a time, and each hands over to the next, so nothing here is locked.
 */
@NullMarked
package dev.sickle.host.debug;

import org.jspecify.annotations.NullMarked;

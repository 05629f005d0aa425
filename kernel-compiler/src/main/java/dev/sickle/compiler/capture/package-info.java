/**
 * What a kernel reads from the host's objects. A compile records it as paths from the kernel
 * object, and each submit follows them again, to test the guards and to take the arguments.
 */
@NullMarked
package dev.sickle.compiler.capture;

import org.jspecify.annotations.NullMarked;

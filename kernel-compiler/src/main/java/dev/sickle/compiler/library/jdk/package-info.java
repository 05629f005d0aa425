/** Stand-ins for the JDK's methods whose own code is native, or needs more than a device has. */
@NullMarked
package dev.sickle.compiler.library.jdk;

import org.jspecify.annotations.NullMarked;

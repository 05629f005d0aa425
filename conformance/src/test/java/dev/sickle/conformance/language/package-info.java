/**
 * A kernel means what its Java means: each test runs one piece of code on a device and on the JVM.
 */
@NullMarked
package dev.sickle.conformance.language;

import org.jspecify.annotations.NullMarked;

/**
 * Differential testing. A seed becomes the Java source of a kernel, javac compiles it, and a device
 * must then compute what the JVM computes, or fault as it does.
 */
@NullMarked
package dev.sickle.conformance.random;

import org.jspecify.annotations.NullMarked;

/**
 * The device library: plain Java that the frontend inlines into kernels. It stands on {@link
 * dev.sickle.compiler.library.Intrinsics}, and never runs on the JVM.
 */
@NullMarked
package dev.sickle.compiler.library;

import org.jspecify.annotations.NullMarked;

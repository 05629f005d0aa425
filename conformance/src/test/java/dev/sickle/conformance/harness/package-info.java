/**
 * Runs conformance tests on each device under test, and programs in a JVM of their own. It uses the
 * public API only.
 */
@NullMarked
package dev.sickle.conformance.harness;

import org.jspecify.annotations.NullMarked;

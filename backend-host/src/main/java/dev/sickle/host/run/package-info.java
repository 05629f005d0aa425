/** Runs launches with generated code, and decides by the clock between scalar and vector code. */
@NullMarked
package dev.sickle.host.run;

import org.jspecify.annotations.NullMarked;

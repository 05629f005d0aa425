/**
 * Decides which launches a kernel command needs, how large they are, and what scratch they share.
 */
@NullMarked
package dev.sickle.compiler.plan;

import org.jspecify.annotations.NullMarked;

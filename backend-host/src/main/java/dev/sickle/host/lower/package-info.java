/**
 * Rewrites a kernel into loops over work-items, as IR that one thread runs: it cuts the kernel at
 * barriers, finds what stays scalar in vector code, and divides what is too large for one method.
 */
@NullMarked
package dev.sickle.host.lower;

import org.jspecify.annotations.NullMarked;

/** Unified shared memory, spans on the host, copies and fills. */
package dev.sickle.conformance.usm;

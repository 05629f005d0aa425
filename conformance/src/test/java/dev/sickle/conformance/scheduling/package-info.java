/**
 * The order of commands: what must wait, what must not, and that results are those of serial
 * execution.
 */
package dev.sickle.conformance.scheduling;

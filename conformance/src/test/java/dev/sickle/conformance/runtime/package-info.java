/** Platforms, devices, contexts, queues, events, errors and settings. */
package dev.sickle.conformance.runtime;

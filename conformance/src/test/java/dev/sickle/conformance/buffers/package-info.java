/** Buffers and accessors: their data, their properties and their lifetimes. */
package dev.sickle.conformance.buffers;

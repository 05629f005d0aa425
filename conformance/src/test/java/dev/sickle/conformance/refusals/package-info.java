/** Java that no device runs is refused at submit, with its place and what to write instead. */
package dev.sickle.conformance.refusals;

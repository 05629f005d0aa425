/** The host device's generated code, in JVMs with and without vectors. */
package dev.sickle.conformance.host;

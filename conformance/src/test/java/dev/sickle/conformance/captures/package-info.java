/** What a kernel takes from the host, and when. */
package dev.sickle.conformance.captures;

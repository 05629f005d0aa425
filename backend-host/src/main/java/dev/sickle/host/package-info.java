/** The host's side of the backend SPI: its platform, devices, memory and streams. */
@NullMarked
package dev.sickle.host;

import org.jspecify.annotations.NullMarked;

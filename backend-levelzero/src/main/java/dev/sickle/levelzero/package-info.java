/** The backend SPI on Level Zero. Every native call goes through the {@code ze} package. */
@NullMarked
package dev.sickle.levelzero;

import org.jspecify.annotations.NullMarked;

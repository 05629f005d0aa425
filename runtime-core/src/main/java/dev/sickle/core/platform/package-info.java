/** Platforms, devices and contexts, and how they are found and chosen. */
@NullMarked
package dev.sickle.core.platform;

import org.jspecify.annotations.NullMarked;

/** What joins the API to the runtime and the compiler. Users never see it. */
@NullMarked
package dev.sickle.link;

import org.jspecify.annotations.NullMarked;

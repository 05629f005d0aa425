/** Facts about a kernel's IR, for passes and backends. Nothing here changes the IR. */
@NullMarked
package dev.sickle.compiler.analysis;

import org.jspecify.annotations.NullMarked;

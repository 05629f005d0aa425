package dev.sickle.compiler.frontend;

/** What the compiler knows of a local, an operand or a field. Values are immutable. */
sealed interface Value permits Num, Ref, Choice {}

package dev.sickle.compiler.ir;

import org.jspecify.annotations.Nullable;

/**
 * A work-item's variable. It may be assigned many times, is in scope in the whole kernel, and is
 * assigned before it is read on every path that can run. Its id is unique and small in its kernel.
 *
 * @param hint a name for people, which is users' text and may be empty
 */
public record Var(int id, Type type, String hint) implements Expr {
  // Variables key most of the compiler's tables, and the id alone tells them apart.
  @Override
  public int hashCode() {
    return id;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Var v && id == v.id && type == v.type && hint.equals(v.hint);
  }
}

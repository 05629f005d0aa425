package dev.sickle.compiler.frontend;

import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Expr.Const;

/** A primitive. Its expression is a constant, a variable or a builtin. */
record Num(Expr expr) implements Value {
  static Num of(int value) {
    return new Num(Const.of(value));
  }

  /** Returns the expression of a value that the verifier knows to be a primitive. */
  static Expr expr(Value value) {
    return ((Num) value).expr;
  }
}

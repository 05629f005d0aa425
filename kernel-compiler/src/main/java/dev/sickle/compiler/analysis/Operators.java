package dev.sickle.compiler.analysis;

import dev.sickle.compiler.ir.BinaryOp;
import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Expr.Binary;
import dev.sickle.compiler.ir.Expr.Const;
import dev.sickle.compiler.ir.Expr.Unary;
import dev.sickle.compiler.ir.UnaryOp;

/** Tells the operators that may be moved or repeated freely from those that may not. */
public final class Operators {
  private Operators() {}

  /** Returns whether an operator itself takes many cycles, or may throw. */
  public static boolean isSlow(Expr expr) {
    return switch (expr) {
      case Unary e -> e.op().compareTo(UnaryOp.SQRT) >= 0;
      case Binary e ->
          e.op().compareTo(BinaryOp.POW) >= 0
              || ((e.op() == BinaryOp.DIV || e.op() == BinaryOp.REM) && !isPowerOfTwo(e.right()));
      default -> false;
    };
  }

  /** Returns whether an expression is a constant integer with one bit set, and positive. */
  public static boolean isPowerOfTwo(Expr expr) {
    return expr instanceof Const c
        && c.type().isInteger()
        && c.bits() > 0
        && Long.bitCount(c.bits()) == 1;
  }
}

package dev.sickle.compiler.passes.simplify;

import dev.sickle.compiler.ir.BinaryOp;
import dev.sickle.compiler.ir.Build;
import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Expr.Binary;
import dev.sickle.compiler.ir.Expr.Compare;
import dev.sickle.compiler.ir.Expr.Const;
import dev.sickle.compiler.ir.Expr.Select;
import dev.sickle.compiler.ir.Expr.Unary;
import dev.sickle.compiler.ir.Type;
import dev.sickle.compiler.ir.UnaryOp;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Does in float what Java writes in double only because {@code Math} takes doubles, so that such a
 * kernel needs no fp64. Each rewrite is exact, but for a function with a ULP bound whose result is
 * cast to float.
 */
final class FloatNarrowing {
  private static final int MAX_DEPTH = 6;
  private static final Set<UnaryOp> EXACT_ON_FLOATS =
      EnumSet.of(UnaryOp.NEG, UnaryOp.ABS, UnaryOp.FLOOR, UnaryOp.CEIL, UnaryOp.RINT);

  private final UnaryOperator<Expr> definition;

  FloatNarrowing(UnaryOperator<Expr> definition) {
    this.definition = definition;
  }

  /** Returns the same expression if there is nothing to do. */
  Expr apply(Expr expr) {
    Expr narrow =
        switch (expr) {
          case Unary u when u.op() == UnaryOp.CONVERT && u.operand().type() == Type.F64 -> cast(u);
          case Compare c when c.left().type() == Type.F64 -> compare(c);
          case Unary _, Binary _, Select _ when expr.type() == Type.F64 -> widened(expr);
          default -> null;
        };
    return narrow == null ? expr : narrow;
  }

  /** Moves the widening past an operator that is exact on floats. */
  private @Nullable Expr widened(Expr expr) {
    Expr narrow =
        switch (expr) {
          case Unary u when EXACT_ON_FLOATS.contains(u.op()) -> onFloats(u);
          case Binary b when b.op() == BinaryOp.MIN || b.op() == BinaryOp.MAX -> onFloats(b);
          // A choice of two constants is left, for it may be the start of real double arithmetic.
          case Select s when !(s.ifTrue() instanceof Const && s.ifFalse() instanceof Const) ->
              choice(s, exact(s.ifTrue()), exact(s.ifFalse()));
          default -> null;
        };
    return narrow == null ? null : Build.convert(Type.F64, narrow);
  }

  private @Nullable Expr cast(Unary cast) {
    if (cast.type() == Type.F32) {
      return rounded(cast.operand(), MAX_DEPTH);
    }
    Expr narrow = exact(cast.operand());
    return narrow == null ? null : Build.convert(cast.type(), narrow);
  }

  /** Returns a float expression for a double that is about to be cast to float. */
  private @Nullable Expr rounded(Expr wide, int depth) {
    Expr narrow = exact(wide);
    if (narrow != null || depth == 0) {
      return narrow;
    }
    return switch (definition.apply(wide)) {
      case Const c -> Build.convert(Type.F32, c);
      case Select s -> choice(s, rounded(s.ifTrue(), depth - 1), rounded(s.ifFalse(), depth - 1));
      case Unary u when u.op() == UnaryOp.NEG || u.op() == UnaryOp.ABS -> {
        Expr operand = rounded(u.operand(), depth - 1);
        yield operand == null ? null : new Unary(u.op(), Type.F32, operand);
      }
      case Unary u when u.op() == UnaryOp.CONVERT ->
          u.operand().type() == Type.I32 ? Build.convert(Type.F32, u.operand()) : null;
      case Unary u when u.op() != UnaryOp.BITCAST -> onFloats(u);
      // A device may round a float division worse than a double one.
      case Binary b when b.op() != BinaryOp.DIV -> onFloats(b);
      default -> null;
    };
  }

  private static @Nullable Expr choice(Select s, @Nullable Expr ifTrue, @Nullable Expr ifFalse) {
    return ifTrue == null || ifFalse == null ? null : new Select(s.condition(), ifTrue, ifFalse);
  }

  private @Nullable Expr onFloats(Unary u) {
    Expr operand = exact(u.operand());
    return operand == null ? null : new Unary(u.op(), Type.F32, operand);
  }

  private @Nullable Expr onFloats(Binary b) {
    Expr left = exact(b.left());
    Expr right = exact(b.right());
    return left == null || right == null ? null : new Binary(b.op(), left, right);
  }

  private @Nullable Expr compare(Compare c) {
    Expr left = exact(c.left());
    Expr right = exact(c.right());
    if (left != null && right != null) {
      return new Compare(c.relation(), left, right);
    }
    if ((left == null ? c.left() : c.right()) instanceof Const between
        && (left != null || right != null)) {
      // No float equals the constant, so comparing with its nearest float on the right side is
      // exact.
      float near = (float) between.asDouble();
      float below = near < between.asDouble() ? near : Math.nextDown(near);
      return switch (c.relation()) {
        case EQ -> Const.FALSE;
        case NE -> Const.TRUE;
        default ->
            left != null
                ? Build.le(left, Const.of(below))
                : Build.lt(Const.of(below), Objects.requireNonNull(right));
      };
    }
    return null;
  }

  /** Returns the float whose widening is this double. */
  private @Nullable Expr exact(Expr wide) {
    return switch (definition.apply(wide)) {
      case Const c when (float) c.asDouble() == c.asDouble() || Double.isNaN(c.asDouble()) ->
          Build.convert(Type.F32, c);
      case Unary u when u.op() == UnaryOp.CONVERT && u.operand().type() == Type.F32 -> u.operand();
      default -> null;
    };
  }
}

package dev.sickle.compiler.ir;

import dev.sickle.compiler.ir.Expr.Binary;
import dev.sickle.compiler.ir.Expr.Compare;
import dev.sickle.compiler.ir.Expr.Const;
import dev.sickle.compiler.ir.Expr.Select;
import dev.sickle.compiler.ir.Expr.Unary;
import dev.sickle.compiler.ir.Stmt.Assign;
import dev.sickle.compiler.ir.Stmt.If;
import java.util.List;

/** Short ways for passes to write IR. Expressions are folded as they are made. */
public final class Build {
  private Build() {}

  public static Expr binary(BinaryOp op, Expr left, Expr right) {
    return Fold.of(new Binary(op, left, right));
  }

  public static Expr convert(Type to, Expr value) {
    return Fold.of(new Unary(UnaryOp.CONVERT, to, value));
  }

  public static Expr narrowExact(Expr value) {
    return Fold.of(new Unary(UnaryOp.NARROW_EXACT, Type.I32, value));
  }

  public static Expr bitcast(Type to, Expr value) {
    return Fold.of(new Unary(UnaryOp.BITCAST, to, value));
  }

  public static Expr select(Expr condition, Expr ifTrue, Expr ifFalse) {
    return Fold.of(new Select(condition, ifTrue, ifFalse));
  }

  public static Expr eq(Expr left, Expr right) {
    return Fold.of(new Compare(Expr.Relation.EQ, left, right));
  }

  public static Expr ne(Expr left, Expr right) {
    return Fold.of(new Compare(Expr.Relation.NE, left, right));
  }

  public static Expr lt(Expr left, Expr right) {
    return Fold.of(new Compare(Expr.Relation.LT, left, right));
  }

  public static Expr le(Expr left, Expr right) {
    return Fold.of(new Compare(Expr.Relation.LE, left, right));
  }

  public static Expr and(Expr left, Expr right) {
    return binary(BinaryOp.AND, left, right);
  }

  public static Expr or(Expr left, Expr right) {
    return binary(BinaryOp.OR, left, right);
  }

  public static Assign assign(Var target, Expr value) {
    return new Assign(target, value, Location.NONE);
  }

  public static If when(Expr condition, Stmt... then) {
    return when(condition, List.of(then));
  }

  public static If when(Expr condition, List<Stmt> then) {
    return new If(condition, then, List.of(), Location.NONE);
  }

  /** Returns whether an expression is a variable or a constant. */
  public static boolean isLeaf(Expr expr) {
    return expr instanceof Var || expr instanceof Const;
  }
}

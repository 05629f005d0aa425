package dev.sickle.host.lower;

import dev.sickle.compiler.ir.BinaryOp;
import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Expr.Binary;
import dev.sickle.compiler.ir.Expr.Builtin;
import dev.sickle.compiler.ir.Expr.Compare;
import dev.sickle.compiler.ir.Expr.Query;
import dev.sickle.compiler.ir.Expr.Relation;
import dev.sickle.compiler.ir.Expr.Select;
import dev.sickle.compiler.ir.Expr.Unary;
import dev.sickle.compiler.ir.Fold;
import dev.sickle.compiler.ir.Location;
import dev.sickle.compiler.ir.Memory;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Stmt.Assign;
import dev.sickle.compiler.ir.Stmt.Atomic;
import dev.sickle.compiler.ir.Stmt.If;
import dev.sickle.compiler.ir.Stmt.Load;
import dev.sickle.compiler.ir.Stmt.Store;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.compiler.ir.Type;
import dev.sickle.compiler.ir.UnaryOp;
import dev.sickle.compiler.ir.Var;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Makes IR, folded where it can be. */
public final class Build {
  /** The work-item's place in its step. It is the only builtin in lowered code. */
  public static final Builtin LANE = new Builtin(Query.SUB_GROUP_LOCAL_ID, 0);

  private Build() {}

  public static Expr binary(BinaryOp op, Expr left, Expr right) {
    return Fold.of(new Binary(op, left, right));
  }

  public static Expr add(Expr left, Expr right) {
    return binary(BinaryOp.ADD, left, right);
  }

  static Expr sub(Expr left, Expr right) {
    return binary(BinaryOp.SUB, left, right);
  }

  static Expr mul(Expr left, Expr right) {
    return binary(BinaryOp.MUL, left, right);
  }

  static Expr unary(UnaryOp op, Expr operand) {
    return Fold.of(new Unary(op, operand.type(), operand));
  }

  public static Expr convert(Type type, Expr operand) {
    return Fold.of(new Unary(UnaryOp.CONVERT, type, operand));
  }

  static Expr narrowExact(Expr operand) {
    return Fold.of(new Unary(UnaryOp.NARROW_EXACT, Type.I32, operand));
  }

  static Expr bitcast(Type type, Expr operand) {
    return Fold.of(new Unary(UnaryOp.BITCAST, type, operand));
  }

  static Expr compare(Relation relation, Expr left, Expr right) {
    return Fold.of(new Compare(relation, left, right));
  }

  static Expr select(Expr condition, Expr ifTrue, Expr ifFalse) {
    return Fold.of(new Select(condition, ifTrue, ifFalse));
  }

  public static Stmt assign(Var target, Expr value) {
    return new Assign(target, value, Location.NONE);
  }

  static Stmt load(Var target, Memory memory, Expr index) {
    return new Load(target, memory, memory.element(), index, Location.NONE);
  }

  static Stmt store(Memory memory, Expr index, Expr value) {
    return new Store(memory, memory.element(), index, value, Location.NONE);
  }

  static Stmt when(Expr condition, List<Stmt> then) {
    return new If(condition, then, List.of(), Location.NONE);
  }

  /** Returns the number of nodes in an expression. */
  public static int size(Expr expr) {
    int size = 1;
    for (Expr operand : Trees.operands(expr)) {
      size += size(operand);
    }
    return size;
  }

  public static boolean isIntegerDivision(Expr expr) {
    return expr instanceof Binary e
        && e.type().isInteger()
        && (e.op() == BinaryOp.DIV || e.op() == BinaryOp.REM);
  }

  public static boolean is64Bits(Type type) {
    return type == Type.I64 || type == Type.F64;
  }

  /** Returns the I32 of which an expression is the widening, or null. */
  static @Nullable Expr unwidened(Expr expr) {
    return expr instanceof Unary(UnaryOp op, Type type, Expr operand)
            && op == UnaryOp.CONVERT
            && type == Type.I64
            && operand.type() == Type.I32
        ? operand
        : null;
  }

  /** Replaces every part of every expression in some statements, operands first. */
  static List<Stmt> rewriteExpressions(List<Stmt> body, UnaryOperator<Expr> f) {
    return Trees.rewrite(
        body, (stmt, out) -> out.add(Trees.mapOperands(stmt, e -> Trees.rewrite(e, f))));
  }

  /** Returns a statement that assigns another variable of the same type. */
  public static Stmt retarget(Stmt stmt, Var target) {
    return switch (stmt) {
      case Assign s -> new Assign(target, s.value(), s.at());
      case Load s -> new Load(target, s.memory(), s.storage(), s.index(), s.at());
      case Atomic s ->
          new Atomic(
              target,
              s.op(),
              s.memory(),
              s.index(),
              s.value(),
              s.expected(),
              s.order(),
              s.scope(),
              s.at());
      default -> throw new IllegalArgumentException("It assigns nothing: " + stmt);
    };
  }
}

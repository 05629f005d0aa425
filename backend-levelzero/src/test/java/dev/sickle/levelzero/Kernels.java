package dev.sickle.levelzero;

import static dev.sickle.compiler.ir.Location.NONE;

import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;
import dev.sickle.compiler.ir.BinaryOp;
import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Memory;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Storage;
import dev.sickle.compiler.ir.Type;
import dev.sickle.compiler.ir.Var;
import java.util.List;

/** Lowered kernels for tests at the level of the SPI. */
final class Kernels {
  static final Expr ID = new Expr.Builtin(Expr.Query.GLOBAL_ID, 0);

  /** {@code data[i] = data[i] * 31 + term}, or a fault if the term is negative. */
  static final Kernel HASH = hash();

  private Kernels() {}

  static Kernel of(boolean grouped, List<Var> scalars, List<Memory> memories, List<Stmt> body) {
    return new Kernel("test", 1, grouped, List.of(), false, scalars, memories, List.of(), body);
  }

  private static Kernel hash() {
    Memory data = new Memory.Global(0, Storage.I32, "data");
    Memory record = new Memory.FaultRecord(1);
    Var term = new Var(0, Type.I32, "term");
    Var old = new Var(1, Type.I32, "old");
    Expr zero = Expr.Const.of(0);
    Stmt claim =
        new Stmt.Atomic(
            old,
            Stmt.AtomicOp.COMPARE_EXCHANGE,
            record,
            zero,
            Expr.Const.of(1),
            zero,
            MemoryOrder.RELAXED,
            MemoryScope.DEVICE,
            NONE);
    Stmt report = new Stmt.Store(record, Storage.I64, Expr.Const.of(1), Expr.Const.of(42L), NONE);
    Expr next =
        new Expr.Binary(BinaryOp.ADD, new Expr.Binary(BinaryOp.MUL, old, Expr.Const.of(31)), term);
    Stmt body =
        new Stmt.If(
            new Expr.Compare(Expr.Relation.LT, term, zero),
            List.of(claim, report),
            List.of(
                new Stmt.Load(old, data, Storage.I32, ID, NONE),
                new Stmt.Store(data, Storage.I32, ID, next, NONE)),
            NONE);
    return of(false, List.of(term), List.of(data, record), List.of(body));
  }
}

package dev.sickle.compiler.passes;

import dev.sickle.compiler.analysis.Liveness;
import dev.sickle.compiler.analysis.Uses;
import dev.sickle.compiler.ir.Build;
import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Expr.Const;
import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Stmt.Assign;
import dev.sickle.compiler.ir.Stmt.Barrier;
import dev.sickle.compiler.ir.Stmt.Shuffle;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.compiler.ir.Var;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The last pass: it gives backends whole expressions, and no read of a variable that is unset. */
final class Finishing {
  /** The most operators in a rebuilt expression, which keeps generated lines short. */
  private static final int MAX_OPERATORS = 12;

  private final Uses uses;

  private Finishing(Kernel kernel) {
    uses = new Uses(kernel.body());
  }

  static Kernel finish(Kernel kernel) {
    Finishing pass = new Finishing(kernel);
    Map<Integer, Var> byId = new HashMap<>();
    for (Var read : pass.uses.read()) {
      byId.put(read.id(), read);
    }
    List<Stmt> inlined = pass.inline(kernel.body());
    BitSet unset = Liveness.of(inlined).atEntry();
    kernel.scalars().forEach(scalar -> unset.clear(scalar.id()));
    List<Stmt> body = new ArrayList<>();
    for (int id = unset.nextSetBit(0); id >= 0; id = unset.nextSetBit(id + 1)) {
      Var read = Objects.requireNonNull(byId.get(id));
      body.add(Build.assign(read, new Const(read.type(), 0)));
    }
    body.addAll(inlined);
    List<Var> read = new ArrayList<>(kernel.scalars());
    read.retainAll(pass.uses.read());
    return kernel.withBody(body).withScalars(read);
  }

  /** Moves a value that is read once to its reader, within straight-line code. */
  private List<Stmt> inline(List<Stmt> body) {
    List<@Nullable Stmt> out = new ArrayList<>();
    Map<Var, Integer> movable = new HashMap<>();
    for (Stmt original : body) {
      if (original instanceof Assign copy && copy.value() instanceof Var source) {
        // Drivers schedule in source order, and a loop's updates all end in copies.
        movable.computeIfPresent(
            source, (_, position) -> position == out.size() - 1 ? position : null);
      }
      Stmt stmt =
          Trees.mapOperands(
              Trees.mapBodies(original, this::inline),
              operand ->
                  Trees.rewrite(
                      operand,
                      e -> {
                        Integer position = e instanceof Var v ? movable.remove(v) : null;
                        return position != null && out.set(position, null) instanceof Assign moved
                            ? moved.value()
                            : e;
                      }));
      Var target = Trees.target(stmt);
      if (!Trees.bodies(stmt).isEmpty() || stmt instanceof Barrier || stmt instanceof Shuffle) {
        movable.clear();
      } else if (target != null) {
        movable
            .values()
            .removeIf(
                position ->
                    out.get(position) instanceof Assign s && Trees.any(s.value(), target::equals));
      }
      if (stmt instanceof Assign s
          && uses.reads(s.target()) == 1
          && uses.writes(s.target()) == 1
          && size(s.value()) < MAX_OPERATORS
          && !Trees.any(s.value(), s.target()::equals)) {
        movable.put(s.target(), out.size());
      }
      out.add(stmt);
    }
    List<Stmt> kept = new ArrayList<>();
    for (Stmt stmt : out) {
      if (stmt != null) {
        kept.add(stmt);
      }
    }
    return kept;
  }

  private static int size(Expr expr) {
    int size = Build.isLeaf(expr) ? 0 : 1;
    for (Expr operand : Trees.operands(expr)) {
      size += size(operand);
    }
    return size;
  }
}

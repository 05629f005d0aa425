package dev.sickle.host.lower;

import dev.sickle.compiler.ir.BinaryOp;
import dev.sickle.compiler.ir.Build;
import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Expr.Binary;
import dev.sickle.compiler.ir.Expr.Compare;
import dev.sickle.compiler.ir.Expr.Const;
import dev.sickle.compiler.ir.Fresh;
import dev.sickle.compiler.ir.Label;
import dev.sickle.compiler.ir.Location;
import dev.sickle.compiler.ir.Memory;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Stmt.Assign;
import dev.sickle.compiler.ir.Stmt.Block;
import dev.sickle.compiler.ir.Stmt.If;
import dev.sickle.compiler.ir.Stmt.Load;
import dev.sickle.compiler.ir.Stmt.Loop;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.compiler.ir.Type;
import dev.sickle.compiler.ir.Var;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Hides from the JIT the counters of those loops of a step that it would harm by unrolling.
 *
 * <p>One whose end comes from memory, as a sparse row's does, would become three, and the CPU would
 * mispredict the end of each. In one that branches around accesses, as at a stencil's edge, C2
 * moves the JDK's checks ahead of the branch. It then compiles for seconds, and again when they
 * fail.
 */
final class Uncounting {
  private final Set<Var> loaded = new HashSet<>();
  private final Memory arguments;
  private final Fresh fresh;

  private Uncounting(Memory arguments, Fresh fresh) {
    this.arguments = arguments;
    this.fresh = fresh;
  }

  static List<Stmt> apply(List<Stmt> code, Label step, Memory arguments, Fresh fresh) {
    Uncounting pass = new Uncounting(arguments, fresh);
    Trees.forEach(code, pass::note);
    return Trees.rewrite(
        code,
        (stmt, out) ->
            out.add(
                stmt instanceof Block block && block.label().equals(step)
                    ? new Block(step, Trees.rewrite(block.body(), pass::hide))
                    : stmt));
  }

  private void note(Stmt stmt) {
    if (stmt instanceof Load s && isGlobal(s)) {
      loaded.add(s.target());
    } else if (stmt instanceof Assign s && Trees.any(s.value(), loaded::contains)) {
      loaded.add(s.target());
    }
  }

  private static boolean isGlobal(Stmt stmt) {
    return Trees.memory(stmt) instanceof Memory.Global;
  }

  private void hide(Stmt stmt, List<Stmt> out) {
    if (!(stmt instanceof Loop(List<Stmt> body))) {
      out.add(stmt);
      return;
    }
    boolean branches =
        Trees.any(body, s -> s instanceof If && Trees.any(List.of(s), Uncounting::isGlobal));
    List<Expr> ends = new ArrayList<>();
    List<Stmt> turn = new ArrayList<>();
    for (Stmt next : body) {
      if (next instanceof If(Compare end, _, _, _)
          && (branches || Trees.any(end, loaded::contains))
          && Jam.leaves(next)) {
        ends.addAll(Trees.operands(end));
      }
      if (next instanceof Assign(Var counter, Binary(BinaryOp op, _, Var left, Const stride), _)
          && counter.equals(left)
          && counter.type().isInteger()
          && (op.wrapping() == BinaryOp.ADD || op.wrapping() == BinaryOp.SUB)
          && ends.contains(counter)) {
        Var one = fresh.variable(Type.I64);
        out.add(Build.load(one, arguments, Const.of(Arguments.ONE)));
        Expr hidden = Build.mul(Build.convert(counter.type(), one), stride);
        turn.add(
            Build.assign(
                counter, Build.binary(op, counter, fresh.bind(hidden, Location.NONE, out))));
      } else {
        turn.add(next);
      }
    }
    out.add(new Loop(turn));
  }
}

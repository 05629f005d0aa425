package dev.sickle.host.lower;

import dev.sickle.compiler.ir.BinaryOp;
import dev.sickle.compiler.ir.Build;
import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Expr.Binary;
import dev.sickle.compiler.ir.Expr.Compare;
import dev.sickle.compiler.ir.Expr.Const;
import dev.sickle.compiler.ir.Expr.Relation;
import dev.sickle.compiler.ir.Fresh;
import dev.sickle.compiler.ir.Memory;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Stmt.Assign;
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
 * Hides from the JIT the step of each loop whose end comes from memory, as a sparse row's does. It
 * would unroll such a loop into three, and the CPU would mispredict the end of each.
 */
final class RaggedLoops {
  private final Set<Var> loaded = new HashSet<>();
  private final Memory arguments;
  private final Fresh fresh;

  private RaggedLoops(Memory arguments, Fresh fresh) {
    this.arguments = arguments;
    this.fresh = fresh;
  }

  static List<Stmt> hideSteps(List<Stmt> body, Memory arguments, Fresh fresh) {
    RaggedLoops pass = new RaggedLoops(arguments, fresh);
    Trees.forEach(body, pass::note);
    return Trees.rewrite(
        body, (stmt, out) -> out.add(stmt instanceof Loop s ? pass.hide(s, out) : stmt));
  }

  private void note(Stmt stmt) {
    if (stmt instanceof Load s) {
      loaded.add(s.target());
    } else if (stmt instanceof Assign s && isLoaded(s.value())) {
      loaded.add(s.target());
    }
  }

  private boolean isLoaded(Expr expr) {
    return Trees.any(expr, e -> e instanceof Var v && loaded.contains(v));
  }

  private Loop hide(Loop loop, List<Stmt> before) {
    List<Stmt> turn = new ArrayList<>();
    Var counter = null;
    for (Stmt stmt : loop.body()) {
      if (counter == null
          && stmt instanceof If(Compare(Relation relation, Expr end, Var tested), _, _, _)
          && relation == Relation.LE
          && isLoaded(end)
          && Jam.leaves(stmt)) {
        counter = tested;
      }
      if (stmt instanceof Assign(Var target, Binary(BinaryOp op, _, Var left, Const step), _)
          && target.equals(counter)
          && left.equals(counter)
          && op.wrapping() == BinaryOp.ADD
          && step.bits() == 1) {
        Var one = fresh.variable(Type.I64);
        before.add(Build.load(one, arguments, Const.of(Arguments.ONE)));
        turn.add(Build.assign(target, Build.binary(op, left, Build.convert(left.type(), one))));
      } else {
        turn.add(stmt);
      }
    }
    return new Loop(turn);
  }
}

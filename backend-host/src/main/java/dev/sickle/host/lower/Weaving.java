package dev.sickle.host.lower;

import dev.sickle.compiler.analysis.Divergence;
import dev.sickle.compiler.analysis.Operators;
import dev.sickle.compiler.analysis.Uses;
import dev.sickle.compiler.ir.BinaryOp;
import dev.sickle.compiler.ir.Build;
import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Expr.Binary;
import dev.sickle.compiler.ir.Expr.Compare;
import dev.sickle.compiler.ir.Expr.Const;
import dev.sickle.compiler.ir.Expr.Relation;
import dev.sickle.compiler.ir.Fresh;
import dev.sickle.compiler.ir.Location;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Stmt.Assign;
import dev.sickle.compiler.ir.Stmt.If;
import dev.sickle.compiler.ir.Stmt.Load;
import dev.sickle.compiler.ir.Stmt.Loop;
import dev.sickle.compiler.ir.Stmt.Store;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.compiler.ir.Type;
import dev.sickle.compiler.ir.Var;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** Brings strided accesses side by side, where they may form a {@link Weave}. */
final class Weaving {
  /** The most statements of a loop that is unrolled. */
  private static final int MAX_TURN = 48;

  private final Divergence divergence;
  private final int width;
  private final Fresh fresh;

  private Weaving(Divergence divergence, int width, Fresh fresh) {
    this.divergence = divergence;
    this.width = width;
    this.fresh = fresh;
  }

  /**
   * Takes and returns code whose {@link Ramps} are split, for vectors of at most some lanes.
   *
   * @param room the cost up to which loops are unrolled
   */
  static List<Stmt> prepare(List<Stmt> body, int width, int room, Fresh fresh) {
    Divergence divergence = Ramps.divergence(body);
    List<Stmt> unrolled = new Weaving(divergence, width, fresh).walk(body);
    return new Costs(Ramps.divergence(unrolled)::varies, 1).of(unrolled) <= room
        ? unrolled
        // Nothing is unrolled for a single lane.
        : new Weaving(divergence, 1, fresh).walk(body);
  }

  private List<Stmt> walk(List<Stmt> body) {
    List<Stmt> out = new ArrayList<>();
    // The strided stores that the assignments since have been moved ahead of.
    List<Stmt> stores = new ArrayList<>();
    for (Stmt stmt : body) {
      if (stmt instanceof Store && isStrided(stmt)) {
        stores.add(stmt);
        continue;
      }
      if (!(stmt instanceof Assign s && new Uses(stores).reads(s.target()) == 0)) {
        out.addAll(stores);
        stores.clear();
      }
      if (stmt instanceof Loop loop) {
        unroll(loop, out);
      }
      out.add(Trees.mapBodies(stmt, this::walk));
    }
    out.addAll(stores);
    return out;
  }

  private boolean isStrided(Stmt stmt) {
    return Weave.strided(stmt, divergence::varies) != null;
  }

  /**
   * Where each work-item reads along a row of its own, adds a loop that runs as many turns at a
   * time as a vector has lanes, with their loads first. The loop itself is left the last few turns.
   */
  private void unroll(Loop loop, List<Stmt> out) {
    List<Stmt> turn = loop.body().subList(Math.min(1, loop.body().size()), loop.body().size());
    Uses uses = new Uses(turn);
    if (turn.isEmpty()
        || turn.size() > MAX_TURN
        || !(loop.body().getFirst() instanceof If exit)
        || !(exit.condition() instanceof Compare(Relation relation, Expr end, Var counter))
        || relation != Relation.LE
        || !counter.type().isInteger()
        || divergence.varies(exit.condition())
        || !exit.otherwise().isEmpty()
        || divergence.isPartial(exit)
        || width < Weave.MIN_WIDTH
        || Trees.any(end, e -> e instanceof Var v && uses.writes(v) > 0)
        || uses.writes(counter) != 1
        || turn.stream().noneMatch(stmt -> isIncrement(stmt, counter))
        || Trees.any(turn, s -> !(s instanceof Assign || s instanceof Load || s instanceof If))) {
      return;
    }
    List<Stmt> ahead = new ArrayList<>();
    IdentityHashMap<Stmt, List<Var>> loaded = loadAhead(turn, counter, uses, ahead);
    if (loaded.isEmpty()) {
      return;
    }
    Type type = counter.type();
    long least = (type == Type.I32 ? Integer.MIN_VALUE : Long.MIN_VALUE) + width - 1;
    Expr safeEnd = Build.binary(BinaryOp.MAX, end, new Const(type, least));
    Var stop = fresh.bind(Build.sub(safeEnd, new Const(type, width - 1)), Location.NONE, out);
    // Counting once lets the JIT see the turns' addresses as one and some constants.
    int passed = 0;
    for (int i = 0; i < width; i++) {
      for (Stmt stmt : turn) {
        Expr now = Build.binary(BinaryOp.ADD_EXACT, counter, new Const(type, passed));
        if (isIncrement(stmt, counter)) {
          passed++;
        } else if (loaded.get(stmt) instanceof List<Var> values) {
          ahead.add(Build.assign(((Load) stmt).target(), values.get(i)));
        } else {
          ahead.addAll(Trees.rewriteExpressions(List.of(stmt), e -> e.equals(counter) ? now : e));
        }
      }
    }
    out.add(Loops.upTo(counter, stop, width, fresh.label(), ahead));
  }

  /** Adds the loads of several turns, and returns their values for each load of one turn. */
  private IdentityHashMap<Stmt, List<Var>> loadAhead(
      List<Stmt> turn, Var counter, Uses uses, List<Stmt> out) {
    IdentityHashMap<Stmt, List<Var>> loaded = new IdentityHashMap<>();
    // By what they hold in terms of the turn's start, variables that only depend on that.
    Map<Var, Expr> known = new HashMap<>(Map.of(counter, counter));
    Predicate<Expr> isKnown =
        expr ->
            !Trees.any(
                expr,
                e ->
                    Operators.isSlow(e)
                        || (e instanceof Var v && uses.writes(v) > 0 && !known.containsKey(v)));
    UnaryOperator<Expr> atStart =
        expr -> Trees.rewrite(expr, e -> e instanceof Var v ? known.getOrDefault(v, v) : e);
    for (Stmt stmt : turn) {
      if (stmt instanceof Assign s
          && uses.writes(s.target()) == 1
          && !divergence.varies(s.target())
          && isKnown.test(s.value())
          && atStart.apply(s.value()) instanceof Expr value
          && (Trees.size(value) <= MAX_TURN || s.target().equals(counter))) {
        known.put(s.target(), value);
      } else if (stmt instanceof Load s
          && isKnown.test(s.index())
          && Weave.strided(Trees.mapOperands(s, atStart), divergence::varies) instanceof Ramp ramp
          && risesByOne(ramp, counter)) {
        List<Var> values = new ArrayList<>();
        for (long i = 0; i < width; i++) {
          Ramp index = new Ramp(Build.add(ramp.base(), Const.of(i)), ramp.stride(), true);
          values.add(fresh.variable(s.target().type()));
          out.add(
              new Load(values.getLast(), s.memory(), s.storage(), index.value(Type.I64), s.at()));
        }
        loaded.put(stmt, values);
      }
    }
    return loaded;
  }

  private static boolean risesByOne(Ramp ramp, Var counter) {
    Map<Expr, Long> factors = new HashMap<>(Sum.of(ramp.base()).factors());
    return factors.remove(counter, 1L)
        && factors.keySet().stream().noneMatch(term -> Trees.any(term, counter::equals))
        && !Trees.any(ramp.stride(), counter::equals);
  }

  private static boolean isIncrement(Stmt stmt, Var counter) {
    return stmt instanceof Assign(Var target, Binary(BinaryOp op, _, Var left, Const step), _)
        && target.equals(counter)
        && left.equals(counter)
        && op.wrapping() == BinaryOp.ADD
        && step.bits() == 1;
  }
}

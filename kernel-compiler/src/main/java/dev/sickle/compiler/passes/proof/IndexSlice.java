package dev.sickle.compiler.passes.proof;

import dev.sickle.compiler.ir.Expr.Compare;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Stmt.Assign;
import dev.sickle.compiler.ir.Stmt.Check;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.compiler.ir.Var;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The variables of flat code that indices and checks come from, with those that they are compared
 * with. Only these are followed, so a captured seed or count never decides which variant runs.
 */
final class IndexSlice {
  private IndexSlice() {}

  static BitSet of(List<Stmt> body) {
    Map<Var, List<Var>> sources = new HashMap<>();
    Deque<Var> work = new ArrayDeque<>();
    Trees.forEach(
        body,
        stmt -> {
          if (stmt instanceof Assign s) {
            Trees.forEachRead(s, read -> link(sources, s.target(), read));
            if (s.value() instanceof Compare(var _, Var left, Var right)) {
              link(sources, left, right);
              link(sources, right, left);
            }
          } else if ((stmt instanceof Check || Trees.memory(stmt) != null)
              && Trees.operands(stmt).getFirst() instanceof Var root) {
            work.add(root);
          }
        });
    BitSet slice = new BitSet();
    while (!work.isEmpty()) {
      Var next = work.remove();
      if (!slice.get(next.id()) && !next.type().isFloat()) {
        slice.set(next.id());
        work.addAll(sources.getOrDefault(next, List.of()));
      }
    }
    return slice;
  }

  private static void link(Map<Var, List<Var>> sources, Var from, Var to) {
    sources.computeIfAbsent(from, _ -> new ArrayList<>()).add(to);
  }
}

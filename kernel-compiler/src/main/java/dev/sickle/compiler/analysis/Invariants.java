package dev.sickle.compiler.analysis;

import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Stmt.Assign;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.compiler.ir.Var;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Integers that are cheap functions of the work-item's position and the launch. Computing them
 * again after a barrier costs less than keeping them, and keeps their strides known.
 */
public final class Invariants {
  private static final int MAX_NODES = 48;

  private final Map<Var, Assign> definitions = new HashMap<>();

  /** The nodes that it takes to compute each from nothing. */
  private final Map<Var, Integer> sizes = new HashMap<>();

  public Invariants(List<Stmt> body, List<Var> scalars) {
    scalars.forEach(scalar -> sizes.put(scalar, 1));
    Uses uses = new Uses(body);
    Trees.forEach(
        body,
        stmt -> {
          if (stmt instanceof Assign s
              && !s.target().type().isFloat()
              && uses.writes(s.target()) == 1) {
            int size = size(s.value());
            if (size <= MAX_NODES) {
              definitions.put(s.target(), s);
              sizes.put(s.target(), size);
            }
          }
        });
  }

  private int size(Expr expr) {
    if (expr instanceof Var v) {
      return sizes.getOrDefault(v, MAX_NODES + 1);
    }
    // A division could also trap where its check does not hold.
    int size = Operators.isSlow(expr) ? MAX_NODES + 1 : 1;
    for (Expr operand : Trees.operands(expr)) {
      size += size(operand);
    }
    return size;
  }

  /** Returns the statements without the definitions. */
  public List<Stmt> remove(List<Stmt> body) {
    return Trees.rewrite(
        body,
        (stmt, out) -> {
          if (!(stmt instanceof Assign s && definitions.containsKey(s.target()))) {
            out.add(stmt);
          }
        });
  }

  /** Adds the definition of a variable, after those that it needs, if it is an invariant. */
  public boolean define(Var variable, Set<Var> defined, List<Stmt> out) {
    Assign definition = definitions.get(variable);
    if (definition != null && defined.add(variable)) {
      Trees.forEachRead(definition, read -> define(read, defined, out));
      out.add(definition);
    }
    return sizes.containsKey(variable);
  }
}

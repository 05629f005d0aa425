package dev.sickle.compiler.emit.opencl;

import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.compiler.ir.Var;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Decides where each variable is declared: at its first assignment if every later use lies within
 * the same braces, and otherwise at the top of the function.
 */
final class Scopes {
  /** The variables that are declared in the braces around the statement being visited. */
  private final Set<Var> visible = new HashSet<>();

  private final Set<Var> seen = new HashSet<>();
  private final Set<Var> atTop = new TreeSet<>(Comparator.comparingInt(Var::id));

  private Scopes() {}

  static Set<Var> declaredAtTop(Kernel kernel) {
    Scopes scopes = new Scopes();
    scopes.visible.addAll(kernel.scalars());
    scopes.visitBraces(kernel.body());
    return scopes.atTop;
  }

  /** A block counts as braces, so that no jump passes the declaration of a variable in use. */
  private void visitBraces(List<Stmt> body) {
    List<Var> declared = new ArrayList<>();
    for (Stmt stmt : body) {
      Trees.forEachRead(stmt, this::use);
      Var target = Trees.target(stmt);
      if (target != null && seen.add(target)) {
        visible.add(target);
        declared.add(target);
      } else if (target != null) {
        use(target);
      }
      Trees.bodies(stmt).forEach(this::visitBraces);
    }
    declared.forEach(visible::remove);
  }

  private void use(Var variable) {
    if (!visible.contains(variable)) {
      atTop.add(variable);
    }
  }
}

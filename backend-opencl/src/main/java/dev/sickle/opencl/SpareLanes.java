package dev.sickle.opencl;

import dev.sickle.compiler.ir.Expr;
import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Location;
import dev.sickle.compiler.ir.Stmt;
import java.util.List;

/**
 * A workaround for llvmpipe, which rounds a work-group up to whole vectors. The spare lanes load
 * zeros but take part in branches, so they can keep a loop going and put its barriers out of step.
 * Here they skip the whole kernel, also a plain range's, whose groups may be as narrow.
 */
final class SpareLanes {
  private SpareLanes() {}

  static Kernel exclude(Kernel kernel) {

    Expr real =
        new Expr.Compare(
            Expr.Relation.LT,
            new Expr.Builtin(Expr.Query.LOCAL_ID, 0),
            new Expr.Builtin(Expr.Query.LOCAL_RANGE, 0));
    return kernel.withBody(List.of(new Stmt.If(real, kernel.body(), List.of(), Location.NONE)));
  }
}

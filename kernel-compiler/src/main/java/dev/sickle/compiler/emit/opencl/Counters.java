package dev.sickle.compiler.emit.opencl;

import dev.sickle.compiler.analysis.Divergence;
import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Stmt.Barrier;
import dev.sickle.compiler.ir.Stmt.Loop;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.compiler.ir.Var;
import java.util.BitSet;

/**
 * Finds the variables to declare volatile for a driver on a CPU. PoCL 3.1 miscompiles a work-item's
 * own loop whose counter lasts across a barrier, as in a kernel that runs in rounds.
 */
final class Counters {
  private Counters() {}

  /** Returns the ids of the integers that a divergent loop assigns and that outlast a barrier. */
  static BitSet acrossBarriers(Kernel kernel) {
    BitSet counters = new BitSet();
    if (!Trees.any(kernel.body(), stmt -> stmt instanceof Barrier)) {
      return counters;
    }
    Divergence group = Divergence.of(kernel.body(), Divergence::variesInGroup);
    BitSet lasting = new BitSet();
    Trees.forEach(
        kernel.body(),
        stmt -> {
          if (stmt instanceof Barrier) {
            lasting.or(group.liveness().after(stmt));
          } else if (stmt instanceof Loop loop && group.isParted(loop)) {
            Trees.forEach(
                loop.body(),
                inner -> {
                  if (Trees.target(inner) instanceof Var target && target.type().isInteger()) {
                    counters.set(target.id());
                  }
                });
          }
        });
    counters.and(lasting);
    return counters;
  }
}

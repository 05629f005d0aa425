package dev.sickle.compiler.passes.groups;

import dev.sickle.MemoryScope;
import dev.sickle.compiler.analysis.Divergence;
import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Label;
import dev.sickle.compiler.ir.Location;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Stmt.Barrier;
import dev.sickle.compiler.ir.Stmt.Block;
import dev.sickle.compiler.ir.Stmt.Break;
import dev.sickle.compiler.ir.Stmt.Loop;
import dev.sickle.compiler.ir.Trees;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;

/**
 * Puts a barrier wherever paths that crossed barriers meet, in a kernel that has a barrier loop
 * with several ways out. A driver on a CPU cuts a kernel into regions at its barriers, and PoCL 3.1
 * aborts the process on some regions that such exits share.
 */
public final class JoinBarriers {
  private JoinBarriers() {}

  public static Kernel add(Kernel kernel) {
    if (!Trees.any(kernel.body(), s -> s instanceof Loop && hasBarrier(s) && exits(s) > 1)) {
      return kernel;
    }
    Set<Stmt> added = Collections.newSetFromMap(new IdentityHashMap<>());
    List<Stmt> body =
        Trees.rewrite(
            kernel.body(),
            (stmt, out) -> {
              out.add(stmt);
              if (stmt instanceof Block && hasBarrier(stmt)) {
                out.add(SubGroups.groupBarrier(MemoryScope.WORK_GROUP, Location.NONE));
                added.add(out.getLast());
              }
            });
    Divergence group =
        Divergence.of(body, Divergence::variesInGroup, RacyLoads.unfenced(kernel.body()));
    return kernel.withBody(
        Trees.rewrite(
            body,
            (stmt, out) -> {
              if (!added.contains(stmt) || !group.isPartial(stmt)) {
                out.add(stmt);
              }
            }));
  }

  private static boolean hasBarrier(Stmt stmt) {
    return Trees.any(List.of(stmt), s -> s instanceof Barrier);
  }

  private static int exits(Stmt loop) {
    Set<Label> inner = new HashSet<>();
    Set<Label> outer = new HashSet<>();
    Trees.forEach(
        List.of(loop),
        s -> {
          if (s instanceof Block block) {
            inner.add(block.label());
          } else if (s instanceof Break jump && !inner.contains(jump.label())) {
            outer.add(jump.label());
          }
        });
    return outer.size();
  }
}

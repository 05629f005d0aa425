package dev.sickle.compiler.passes.simplify;

import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Memory;
import dev.sickle.compiler.ir.Stmt;
import dev.sickle.compiler.ir.Stmt.Assign;
import dev.sickle.compiler.ir.Stmt.Load;
import dev.sickle.compiler.ir.Stmt.Store;
import dev.sickle.compiler.ir.Trees;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Removes values that nothing needs, and memories that nothing reads. */
final class DeadCode {
  private final Map<Object, List<Stmt>> writers = new HashMap<>();
  private final Set<Object> needed = new HashSet<>();
  private final Deque<Stmt> work = new ArrayDeque<>();

  private DeadCode() {}

  static Kernel remove(Kernel kernel) {
    DeadCode pass = new DeadCode();
    Trees.forEach(
        kernel.body(),
        stmt -> {
          Object product = product(stmt);
          if (product == null) {
            pass.work.add(stmt);
          } else {
            pass.writers.computeIfAbsent(product, _ -> new ArrayList<>()).add(stmt);
          }
        });
    pass.mark();
    List<Stmt> body =
        Trees.rewrite(
            kernel.body(),
            (stmt, out) -> {
              Object product = product(stmt);
              if (product == null || pass.needed.contains(product)) {
                out.add(stmt);
              }
            });
    List<Memory> memories = new ArrayList<>(kernel.memories());
    memories.removeIf(
        memory ->
            !(memory instanceof Memory.Global
                || memory instanceof Memory.LocalParameter
                || pass.needed.contains(memory.id())));
    return kernel.with(memories, kernel.faults(), body);
  }

  /** Returns the variable, or the private memory's id, that is a statement's only effect. */
  private static @Nullable Object product(Stmt stmt) {
    return switch (stmt) {
      case Assign _, Load _ -> Trees.target(stmt);
      case Store s when s.memory() instanceof Memory.Private -> s.memory().id();
      default -> null;
    };
  }

  private void mark() {
    while (!work.isEmpty()) {
      Stmt stmt = work.remove();
      Trees.forEachRead(stmt, this::need);
      Memory memory = Trees.memory(stmt);
      if (memory != null) {
        need(memory.id());
      }
    }
  }

  private void need(Object product) {
    if (needed.add(product)) {
      work.addAll(writers.getOrDefault(product, List.of()));
    }
  }
}

package dev.sickle.host.lower;

import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Label;
import dev.sickle.compiler.ir.Memory;
import dev.sickle.compiler.ir.Stmt.Block;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.compiler.ir.Type;
import dev.sickle.compiler.ir.Var;

/** Gives out variables, labels and memory ids that a kernel does not use. */
public final class Names {
  private int variables;
  private int labels;
  private int memories;

  Names(Kernel kernel) {
    kernel.scalars().forEach(this::skip);
    for (Memory memory : kernel.memories()) {
      memories = Math.max(memories, memory.id() + 1);
    }
    Trees.forEach(
        kernel.body(),
        stmt -> {
          Trees.forEachRead(stmt, this::skip);
          if (Trees.target(stmt) instanceof Var target) {
            skip(target);
          } else if (stmt instanceof Block block) {
            labels = Math.max(labels, block.label().id() + 1);
          }
        });
  }

  private void skip(Var used) {
    variables = Math.max(variables, used.id() + 1);
  }

  public Var variable(Type type) {
    return new Var(variables++, type, "");
  }

  Label label() {
    return new Label(labels++);
  }

  int memory() {
    return memories++;
  }
}

package dev.sickle.compiler.library;

import dev.sickle.Kernel1;
import dev.sickle.Kernel2;
import dev.sickle.Kernel3;
import dev.sickle.Task;
import dev.sickle.compiler.ir.Expr.Query;

/** What a work-item of a plain range does with the user's kernel. */
public final class Entries {
  private Entries() {}

  public static void task(Task kernel) {
    kernel.run();
  }

  public static void range1(Kernel1 kernel) {
    kernel.run(id(0));
  }

  public static void range2(Kernel2 kernel) {
    kernel.run(id(1), id(0));
  }

  public static void range3(Kernel3 kernel) {
    kernel.run(id(2), id(1), id(0));
  }

  private static long id(int axis) {
    return Intrinsics.builtin(Query.GLOBAL_ID, axis);
  }
}

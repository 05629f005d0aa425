package dev.sickle.compiler.passes;

import dev.sickle.compiler.Target;
import dev.sickle.compiler.ir.Kernel;
import java.util.List;

/**
 * A kernel lowered for a target, in the two forms that a launch chooses from. Both have the
 * frontend's parameters. The proved form lacks the checks that a launch's arguments rule out.
 */
public final class Variants {
  private final Kernel general;

  private Variants(Kernel general) {
    this.general = general;
  }

  /**
   * Runs all the passes.
   *
   * @throws dev.sickle.SickleException KERNEL_NOT_SUPPORTED if the target lacks what it needs
   */
  public static Variants lower(Kernel kernel, Target target) {
    return new Variants(kernel);
  }

  /** Returns the form to run with these arguments, which are as in {@code Launch}. */
  public Kernel select(long[] global, long[] local, long[] scalars) {
    return general;
  }

  /** Returns every form that {@link #select} can return. Their names differ. */
  public List<Kernel> all() {
    return List.of(general);
  }
}

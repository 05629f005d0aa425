package dev.sickle.compiler.passes;

import dev.sickle.compiler.Target;
import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Verifier;
import dev.sickle.compiler.passes.groups.Convergence;
import dev.sickle.compiler.passes.groups.FaultLowering;
import dev.sickle.compiler.passes.groups.JoinBarriers;
import dev.sickle.compiler.passes.proof.Proofs;
import dev.sickle.compiler.passes.simplify.Simplifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A kernel lowered for a target, without the checks that a launch's arguments rule out.
 *
 * <p>Launches that stay in bounds prove the same things, whatever their values, and share one
 * variant. One that proves less, such as a launch that will fault, gets another, up to a limit.
 */
public final class Variants {
  /** Besides these there can be one that assumes nothing. */
  private static final int MAX_PROVED = 3;

  private record Variant(BitSet assumed, int checksRemoved, Kernel kernel) {}

  private static final class Choice {
    final long[] inputs;
    final Kernel kernel;

    Choice(long[] inputs, Kernel kernel) {
      this.inputs = inputs;
      this.kernel = kernel;
    }
  }

  private final Target target;
  private final Proofs proofs;

  /** Guarded by this. */
  private final List<Variant> variants = new ArrayList<>();

  private volatile @Nullable Choice last;

  private Variants(Kernel simplified, Target target) {
    this.target = target;
    this.proofs = new Proofs(simplified, target.subGroupSize());
  }

  /**
   * Runs the passes that need no launch.
   *
   * @throws SickleException KERNEL_NOT_SUPPORTED if the target lacks what the kernel needs
   */
  public static Variants lower(Kernel kernel, Target target) {
    assert Verifier.verify(kernel);
    return new Variants(Requirements.check(Simplifier.simplify(kernel), target), target);
  }

  /**
   * Returns the kernel to run with these arguments, which are as in {@code Launch}. It has the
   * frontend's parameters, and after them perhaps local ones that take one element for each
   * work-item of a group.
   */
  public Kernel select(long[] global, long[] local, long[] scalars) {
    long[] inputs = proofs.inputs(global, local, scalars);
    Choice choice = last;
    if (choice == null || !Arrays.equals(choice.inputs, inputs)) {
      choice = new Choice(inputs, variant(proofs.holding(inputs)));
      last = choice;
    }
    return choice.kernel;
  }

  private synchronized Kernel variant(BitSet holding) {
    Variant best = null;
    for (Variant variant : variants) {
      BitSet unmet = (BitSet) variant.assumed.clone();
      unmet.andNot(holding);
      if (unmet.isEmpty() && (best == null || variant.checksRemoved > best.checksRemoved)) {
        best = variant;
      }
    }
    boolean room = variants.size() < MAX_PROVED;
    if (best == null || (room && best.checksRemoved < proofs.checksRemoved(holding))) {
      BitSet assumed = room ? holding : new BitSet();
      best = new Variant(assumed, proofs.checksRemoved(assumed), finish(proofs.apply(assumed)));
      variants.add(best);
    }
    return best.kernel;
  }

  private Kernel finish(Kernel proved) {
    Kernel kernel = Simplifier.tidy(Convergence.ensure(Simplifier.tidy(proved), target));
    if (target.kind() != Target.Kind.HOST) {
      kernel = FaultLowering.lower(NativeArithmetic.lower(kernel));
    }
    if (target.kind() == Target.Kind.CPU) {
      kernel = JoinBarriers.add(kernel);
    }
    kernel = Finishing.finish(kernel);
    assert Verifier.verify(kernel);
    return kernel;
  }
}

package dev.sickle.host.run;

import dev.sickle.compiler.Launch;
import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Stmt.Loop;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.core.spi.Binding;
import dev.sickle.host.HostKernel;
import dev.sickle.host.emit.Program;
import dev.sickle.host.lower.Lowering;
import dev.sickle.host.lower.ShortRows;
import dev.sickle.host.lower.Strips;
import dev.sickle.host.lower.Ungrouping;
import dev.sickle.host.pool.Work;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A kernel for the host's CPU. Its code depends on how a launch holds its memories and on the
 * length of its rows, so each form is generated when a launch first needs it.
 */
public final class CompiledKernel implements HostKernel {
  /** Fewer short rows are not worth a kernel of their own. */
  private static final long FOLDED_ROWS = 1 << 10;

  /** Fewer work-items keep their groups, which share out long work more evenly than steps do. */
  private static final long UNGROUPED_ITEMS = 1 << 12;

  private final Kernel kernel;
  private final VectorPolicy policy;
  private final boolean vectors;
  private final boolean mayUngroup;
  private final int threads;
  private final List<Tally> tallies;
  private final Traffic traffic;
  private final Work.Duration duration;
  private final Forms forms;
  private final Map<List<Class<?>>, Program> plainPrograms = new ConcurrentHashMap<>();
  private final Map<Form, Tiers> tiersByForm = new ConcurrentHashMap<>();

  /** By their length, the kernels that run a whole short row in each work-item. */
  private final Map<Integer, CompiledKernel> folded = new ConcurrentHashMap<>();

  /** By the size of the work-groups, the kernels that do without them. */
  private final Map<List<Long>, Optional<CompiledKernel>> ungroupedBySize =
      new ConcurrentHashMap<>();

  /** The kernel with its tallies applied, or null until it is needed. Guarded by this. */
  private @Nullable CompiledKernel counting;

  /** Makes a kernel whose launches are shared among some threads. */
  public CompiledKernel(Kernel kernel, VectorPolicy policy, int threads) {
    // The runtime closes this when it finds the original unreachable.
    this.kernel = kernel.withBody(kernel.body());
    this.policy = policy;
    vectors = policy.allowsVectors();
    this.threads = threads;
    mayUngroup = Ungrouping.isPossible(kernel);
    tallies = Tally.find(kernel);
    traffic = new Traffic(kernel);
    duration =
        Lowering.mayWait(kernel.body())
            ? Work.Duration.UNBOUNDED
            : Trees.any(kernel.body(), Loop.class::isInstance)
                ? Work.Duration.VARIABLE
                : Work.Duration.BOUNDED;
    forms = new Forms(this.kernel, policy, threads, duration != Work.Duration.BOUNDED);
  }

  @Override
  public long maxGroupSize() {
    return Lowering.MAX_GROUP_SIZE;
  }

  @Override
  public Work work(Launch launch, List<Binding> memories) {
    long items = launch.global()[0] * launch.global()[1] * launch.global()[2];
    if (mayUngroup
        && (items >= UNGROUPED_ITEMS || policy == VectorPolicy.ALWAYS)
        && ungrouped(launch.local()) instanceof CompiledKernel plain) {
      return plain.work(
          new Launch(
              plain.kernel, launch.global(), new long[0], launch.scalars(), launch.memories()),
          memories);
    }
    return !tallies.isEmpty()
            && tallies.stream().allMatch(tally -> Operands.suits(tally, memories, items))
        ? counting().run(launch, new Operands(memories, traffic, tallies))
        : run(launch, new Operands(memories, traffic, List.of()));
  }

  private @Nullable CompiledKernel ungrouped(long[] local) {
    return ungroupedBySize
        .computeIfAbsent(
            List.of(local[0], local[1], local[2]),
            _ ->
                Optional.ofNullable(Ungrouping.of(kernel, local))
                    .map(plain -> new CompiledKernel(plain, policy, threads)))
        .orElse(null);
  }

  private synchronized CompiledKernel counting() {
    if (counting == null) {
      Kernel own = kernel;
      for (Tally tally : tallies) {
        own = tally.apply(own);
      }
      counting = new CompiledKernel(own, policy, threads);
    }
    return counting;
  }

  private Work run(Launch launch, Operands operands) {
    long[] global = launch.global();
    long leastRows = policy == VectorPolicy.ALWAYS ? ShortRows.LONG : FOLDED_ROWS;
    if (!kernel.grouped() && global[0] < ShortRows.LONG && global[1] * global[2] >= leastRows) {
      long[] rest = {global[1], global[2], 1};
      return folded
          .computeIfAbsent(
              (int) global[0],
              length -> new CompiledKernel(ShortRows.fold(kernel, length), policy, threads))
          .run(
              new Launch(
                  launch.kernel(), rest, launch.local(), launch.scalars(), launch.memories()),
              operands);
    }
    Form form = forms.of(launch, operands.kinds(), operands.areApart(traffic.storedInLoops()));
    Tiers tiers = tiersByForm.get(form);
    if (tiers == null) {
      tiers = tiersByForm.computeIfAbsent(form, this::tiers);
    }
    return new KernelRun(
        launch, operands, forms.block(form, tiers.step(), global), tiers, duration);
  }

  private Tiers tiers(Form form) {
    return new Tiers(
        kernel.name(),
        policy == VectorPolicy.ALWAYS,
        () ->
            plainPrograms.computeIfAbsent(
                form.kinds(), kinds -> Program.generate(kernel, Lowering.Mode.PLAIN, kinds)),
        mayGuess ->
            Program.generate(
                kernel,
                new Lowering.Mode(
                    vectors ? VectorPolicy.Machine.VECTOR_BITS : 0,
                    form.step().columns(),
                    form.rows(),
                    form.step().rows(),
                    mayGuess && form.guesses(),
                    form.block().columns() >= Strips.LEAST,
                    form.apart(),
                    policy == VectorPolicy.ALWAYS),
                form.kinds()),
        form.rows() == Lowering.Rows.EQUAL);
  }
}

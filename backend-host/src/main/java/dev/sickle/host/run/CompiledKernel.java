package dev.sickle.host.run;

import dev.sickle.compiler.Launch;
import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Stmt.Loop;
import dev.sickle.compiler.ir.Trees;
import dev.sickle.core.spi.Binding;
import dev.sickle.host.HostKernel;
import dev.sickle.host.emit.Program;
import dev.sickle.host.lower.Bands;
import dev.sickle.host.lower.Lanes;
import dev.sickle.host.lower.Lowering;
import dev.sickle.host.lower.ShortRows;
import dev.sickle.host.lower.Strips;
import dev.sickle.host.lower.Tile;
import dev.sickle.host.pool.Work;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A kernel for the host's CPU. Its code depends on how a launch holds its memories and on the
 * length of its rows, so each form is generated when a launch first needs it.
 */
public final class CompiledKernel implements HostKernel {
  /** Shorter rows have too many steps at an edge for guesses to pay. */
  private static final long LONG_ROW = 256;

  /** A smaller launch stays in the cache, and is not worth the search for a band or for strips. */
  private static final long BANDED_ITEMS = 1 << 12;

  /** Fewer short rows are not worth a kernel of their own. */
  private static final long FOLDED_ROWS = 1 << 10;

  /** With so many blocks for each thread, waiting for one is a small part of a launch. */
  private static final int AMPLE_BLOCKS = 128;

  /** A block of rows that share loads is long work, so it is kept narrow. */
  private static final int SHARING_COLUMNS = 32;

  /** What code depends on. Its steps are at most {@code step}, unless they are strips. */
  private record Form(
      List<Class<?>> kinds, Tile step, Tile block, Lowering.Rows rows, boolean guesses) {
    // Linking the generated methods would hold up a program's first launch.
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Form that
          && kinds.equals(that.kinds)
          && step.equals(that.step)
          && block.equals(that.block)
          && rows == that.rows
          && guesses == that.guesses;
    }

    @Override
    public int hashCode() {
      return 31 * (31 * (31 * kinds.hashCode() + step.hashCode()) + block.hashCode())
          + 2 * rows.hashCode()
          + (guesses ? 1 : 0);
    }
  }

  private final Kernel kernel;
  private final VectorPolicy policy;
  private final boolean vectors;
  private final int threads;
  private final List<Tally> tallies;
  private final Traffic traffic;
  private final Work.Duration duration;
  private final Map<List<Class<?>>, Program> plainPrograms = new ConcurrentHashMap<>();
  private final Map<Form, Tiers> forms = new ConcurrentHashMap<>();

  /** By their length, the kernels that run a whole short row in each work-item. */
  private final Map<Integer, CompiledKernel> folded = new ConcurrentHashMap<>();

  // These two are null until they are needed. Threads that race find the same.
  private @Nullable Bands bands;
  private @Nullable Boolean suitsStrips;

  /** The kernel with its tallies applied, or null until it is needed. Guarded by this. */
  private @Nullable CompiledKernel counting;

  /** Makes a kernel whose launches are shared among some threads. */
  public CompiledKernel(Kernel kernel, VectorPolicy policy, int threads) {
    // The runtime closes this when it finds the original unreachable.
    this.kernel = kernel.withBody(kernel.body());
    this.policy = policy;
    vectors = policy.allowsVectors();
    this.threads = threads;
    tallies = Tally.find(kernel);
    traffic = new Traffic(kernel);
    duration =
        Lowering.mayWait(kernel.body())
            ? Work.Duration.UNBOUNDED
            : Trees.any(kernel.body(), Loop.class::isInstance)
                ? Work.Duration.VARIABLE
                : Work.Duration.BOUNDED;
  }

  @Override
  public long maxGroupSize() {
    return Lowering.MAX_GROUP_SIZE;
  }

  @Override
  public Work work(Launch launch, List<Binding> memories) {
    long items = launch.global()[0] * launch.global()[1] * launch.global()[2];
    return !tallies.isEmpty()
            && tallies.stream().allMatch(tally -> Operands.suits(tally, memories, items))
        ? counting().run(launch, new Operands(memories, traffic, tallies))
        : run(launch, new Operands(memories, traffic, List.of()));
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
    List<Class<?>> kinds = operands.kinds();
    Form form = kernel.grouped() ? groupForm(launch, kinds) : rangeForm(launch.global(), kinds);
    Tiers tiers = forms.get(form);
    if (tiers == null) {
      tiers = forms.computeIfAbsent(form, this::tiers);
    }
    return new KernelRun(
        launch, operands, block(form.block, tiers.step(), global), tiers, duration);
  }

  /** Narrows a few long blocks to single steps, so that the threads start and end together. */
  private Tile block(Tile usual, @Nullable Tile step, long[] global) {
    long blocks = global[0] / usual.columns() * (global[1] / usual.rows()) * global[2];
    return step != null
            && step.columns() < usual.columns()
            && blocks < (long) AMPLE_BLOCKS * threads
        ? new Tile(step.columns(), usual.rows())
        : usual;
  }

  private Form groupForm(Launch launch, List<Class<?>> kinds) {
    long row = launch.local()[0];
    int limit = limit(row, launch.global());
    Lowering.Rows rows =
        row == limit
            ? Lowering.Rows.EQUAL
            : row % limit == 0 ? Lowering.Rows.MULTIPLE : Lowering.Rows.ANY;
    int band = (int) Math.min(Long.lowestOneBit(launch.local()[1]), Bands.SHARING.stepRows());
    return new Form(kinds, new Tile(limit, band), Tile.ONE, rows, false);
  }

  private Form rangeForm(long[] global, List<Class<?>> kinds) {
    boolean always = policy == VectorPolicy.ALWAYS;
    Bands gain =
        global[1] > 1 && (always || global[0] * global[1] >= BANDED_ITEMS) ? bands() : Bands.NONE;
    int columns =
        Math.min(limit(global[0], global), gain == Bands.SHARING ? SHARING_COLUMNS : Lanes.MAX);
    int rows =
        (int) Long.highestOneBit(Math.min(Math.max(gain.stepRows(), always ? 2 : 1), global[1]));
    int blockColumns = Math.max(columns, stripColumns(global));
    int blockRows = Math.max(gain.blockRows(), rows);
    if (!always) {
      // Leave a short tail, and work for all.
      long blocks = Math.ceilDiv(global[0], blockColumns) * global[1] * global[2];
      while (blockRows > 1 && blocks / blockRows < 8L * threads) {
        blockRows /= 2;
      }
      while (rows > blockRows || global[1] % rows > global[1] / 16) {
        rows /= 2;
      }
    }
    return new Form(
        kinds,
        new Tile(columns, rows),
        new Tile(blockColumns, blockRows),
        Lowering.Rows.MULTIPLE,
        always || global[0] >= LONG_ROW);
  }

  /** Returns the width of blocks that are to run as strips, or 0 if they are not. */
  private int stripColumns(long[] global) {
    boolean always = policy == VectorPolicy.ALWAYS;
    long items = global[0] * global[1] * global[2];
    long share = items / (2L * threads);
    // Tests reach strips and interleaved code with short rows of different lengths.
    boolean worthwhile =
        always
            ? Long.bitCount(global[0]) > 1
            : Math.min(global[0], share) >= Strips.LEAST
                && (items >= BANDED_ITEMS || duration != Work.Duration.BOUNDED);
    if (vectors || !worthwhile) {
      return 0;
    }
    Boolean known = suitsStrips;
    if (known == null) {
      known = Strips.suit(kernel, always);
      suitsStrips = known;
    }
    return known ? (int) Long.highestOneBit(Math.clamp(share, Strips.LEAST, Strips.MAX)) : 0;
  }

  private Bands bands() {
    Bands known = bands;
    if (known == null) {
      known = Bands.of(kernel);
      bands = known;
    }
    return known;
  }

  /** Returns the most work-items of a step: few enough to leave a short tail, and work for all. */
  private int limit(long row, long[] global) {
    int limit = (int) Long.highestOneBit(Math.min(row, Lanes.MAX));
    if (policy == VectorPolicy.ALWAYS) {
      return limit;
    }
    long items = global[0] * global[1] * global[2];
    while (limit > 1
        && ((limit > 8 && row % limit > row / 16)
            || (!kernel.grouped() && items / limit < 2L * threads))) {
      limit /= 2;
    }
    return limit;
  }

  private Tiers tiers(Form form) {
    return new Tiers(
        kernel.name(),
        policy == VectorPolicy.ALWAYS,
        () ->
            plainPrograms.computeIfAbsent(
                form.kinds, kinds -> Program.generate(kernel, Lowering.Mode.PLAIN, kinds)),
        mayGuess ->
            Program.generate(
                kernel,
                new Lowering.Mode(
                    vectors ? VectorPolicy.Machine.VECTOR_BITS : 0,
                    form.step.columns(),
                    form.rows,
                    form.step.rows(),
                    mayGuess && form.guesses,
                    form.block.columns() >= Strips.LEAST,
                    policy == VectorPolicy.ALWAYS),
                form.kinds),
        form.rows == Lowering.Rows.EQUAL);
  }
}

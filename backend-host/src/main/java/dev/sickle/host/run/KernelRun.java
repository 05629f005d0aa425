package dev.sickle.host.run;

import dev.sickle.compiler.Launch;
import dev.sickle.host.emit.Frame;
import dev.sickle.host.emit.Program;
import dev.sickle.host.emit.Stop;
import dev.sickle.host.lower.Arguments;
import dev.sickle.host.lower.Lanes;
import dev.sickle.host.pool.Pace;
import dev.sickle.host.pool.Work;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One launch. A unit is a work-group, or in a plain range a block of one row. */
final class KernelRun implements Work, Tiers.Runner {
  /** Generated code counts work-items in an int. */
  private static final long MAX_COUNT = 1 << 30;

  private final Launch launch;
  private final boolean grouped;
  private final Program.Operand[] operands;
  private final int block;
  private final Tiers tiers;
  private final Duration duration;
  private final long columns;
  private final long rows;
  private final long units;
  private final AtomicReference<long @Nullable []> fault = new AtomicReference<>();

  KernelRun(Launch launch, Program.Operand[] operands, int block, Tiers tiers, Duration duration) {
    this.launch = launch;
    this.operands = operands;
    this.block = block;
    this.tiers = tiers;
    this.duration = duration;
    grouped = launch.kernel().grouped();
    long[] global = launch.global();
    long[] local = launch.local();
    columns = grouped ? global[0] / local[0] : Math.ceilDiv(global[0], block);
    rows = grouped ? global[1] / local[1] : global[1];
    units = columns * rows * (grouped ? global[2] / local[2] : global[2]);
  }

  @Override
  public long units() {
    return units;
  }

  @Override
  public Duration duration() {
    return duration;
  }

  @Override
  public Pace pace() {
    return tiers.pace();
  }

  @Override
  public boolean run(long from, long to) {
    try {
      tiers.run(this, from, to);
    } catch (Stop _) {
      return false;
    }
    return fault.get() == null;
  }

  @Override
  public void run(Program program, long from, long to) {
    long[] local = launch.local();
    Frame frame = program.open(operands, grouped ? local[0] * local[1] * local[2] : 1, fault);
    long[] arguments = frame.arguments;
    System.arraycopy(launch.global(), 0, arguments, Arguments.GLOBAL_RANGE, 3);
    System.arraycopy(local, 0, arguments, Arguments.LOCAL_RANGE, local.length);
    System.arraycopy(launch.scalars(), 0, arguments, Arguments.SCALARS, launch.scalars().length);
    long x = from % columns;
    long y = from / columns % rows;
    long z = from / columns / rows;
    try {
      for (long left = to - from; left > 0 && fault.get() == null; ) {
        long taken = grouped ? 1 : Math.min(Math.min(left, columns - x), MAX_COUNT / Lanes.MAX);
        arguments[Arguments.POSITION] = grouped ? x : x * block;
        arguments[Arguments.POSITION + 1] = y;
        arguments[Arguments.POSITION + 2] = z;
        arguments[Arguments.COUNT] =
            grouped ? local[0] : Math.min(taken * block, launch.global()[0] - x * block);
        program.run(frame);
        left -= taken;
        x += taken;
        if (x == columns) {
          x = 0;
          if (++y == rows) {
            y = 0;
            z++;
          }
        }
      }
    } finally {
      program.close(frame);
    }
  }

  @Override
  public Optional<long[]> fault() {
    return Optional.ofNullable(fault.get());
  }
}

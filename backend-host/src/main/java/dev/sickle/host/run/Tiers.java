package dev.sickle.host.run;

import dev.sickle.host.emit.Program;
import dev.sickle.host.pool.Pace;
import dev.sickle.host.pool.Pool;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Chooses between the scalar and the vector code of one form of a kernel, by timing them on
 * neighbouring work.
 *
 * <p>Vector code is hundreds of times slower until the JIT has compiled it, and again whenever the
 * JIT drops it for a branch that it had not seen. So a kernel starts in scalar code, and trials of
 * the other code take a share of the time: a large one while it may be warming up, then a tiny one.
 * Threads race on the statistics, which can only make a choice late.
 */
final class Tiers {
  /** What a kernel runs for before its vector code is worth making. */
  private static final long COLD_NANOS = 100_000_000;

  /** The time that vector code gets to warm up in, at the start and after each relapse. */
  private static final long WARM_UP_NANOS = 3_000_000_000L;

  private static final int MAX_RELAPSES = 32;
  private static final int WARMING_SHARE = 1;
  private static final int SETTLED_SHARE = 200;
  private static final long TRIAL_NANOS = 50_000;

  /**
   * The lead with which the other code takes over. A trial adds its relative gain, from -1 to 1.
   */
  private static final float LEAD = 3;

  /**
   * What each trial counts for vector code besides, since in a tie memory is what holds it back.
   */
  private static final float BIAS = 0.05f;

  /** Runs units of a launch with a program. */
  interface Runner {
    void run(Program program, long from, long to);
  }

  private static final class Tier {
    final Program program;
    float nanosPerUnit;

    Tier(Program program) {
      this.program = program;
    }

    long run(Runner runner, long from, long to) {
      long begin = System.nanoTime();
      runner.run(program, from, to);
      long nanos = Math.max(1, System.nanoTime() - begin);
      nanosPerUnit = nanos / (float) (to - from);
      return nanos;
    }
  }

  private final String name;
  private final VectorPolicy policy;
  private final Supplier<Program> scalarSource;
  private final Supplier<Program> vectorSource;
  private final Pace pace = new Pace();
  private final AtomicBoolean requested = new AtomicBoolean();

  private volatile @Nullable Tier first;
  private volatile @Nullable Tier vector;
  private volatile boolean useVector;

  /** Time that has been run and not yet paid for trials. */
  private long credit;

  private long warmUpLeft = WARM_UP_NANOS;
  private int relapses;
  private float lead;

  Tiers(
      String name,
      VectorPolicy policy,
      Supplier<Program> scalarSource,
      Supplier<Program> vectorSource) {
    this.name = name;
    this.policy = policy;
    this.scalarSource = scalarSource;
    this.vectorSource = vectorSource;
  }

  Pace pace() {
    return pace;
  }

  void run(Runner runner, long from, long to) {
    Tier scalar = first;
    if (scalar == null) {
      scalar = start();
    }
    Tier vectors = vector;
    if (vectors == null) {
      credit += scalar.run(runner, from, to);
      if (credit > COLD_NANOS && policy == VectorPolicy.AUTO && !requested.get()) {
        request();
      }
      return;
    }
    boolean onVectors = useVector;
    Tier current = onVectors ? vectors : scalar;
    Tier other = onVectors ? scalar : vectors;
    if (credit < 0) {
      credit += current.run(runner, from, to);
      if (onVectors && current.nanosPerUnit > 8 * other.nanosPerUnit) {
        credit = 0;
      }
      return;
    }
    long count = other.nanosPerUnit == 0 ? 1 : (long) (TRIAL_NANOS / other.nanosPerUnit);
    count = Math.clamp(count, 1, Math.max(1, (to - from) / 2));
    long spent = other.run(runner, from, from + count);
    float challenger = other.nanosPerUnit;
    long next = Math.min(to, from + 2 * count);
    long earned = next > from + count ? current.run(runner, from + count, next) : 0;
    judge(
        onVectors,
        (current.nanosPerUnit - challenger) / Math.max(current.nanosPerUnit, challenger),
        spent,
        earned);
    if (next < to) {
      credit += (useVector ? vectors : scalar).run(runner, next, to);
    }
  }

  private synchronized Tier start() {
    Tier tier = first;
    if (tier == null) {
      tier = new Tier(policy == VectorPolicy.ALWAYS ? generateVectors() : scalarSource.get());
      first = tier;
    }
    return tier;
  }

  private void request() {
    if (!requested.getAndSet(true)) {
      Pool.daemon(
              "sickle-host-vectorizer",
              () -> {
                Program program = generateVectors();
                if (program.isVectorized()) {
                  credit = 0;
                  vector = new Tier(program);
                }
              })
          .start();
    }
  }

  private Program generateVectors() {
    Program program = vectorSource.get();
    for (String reason : program.scalarReasons()) {
      log()
          .debug(
              "{} {} is not vectorized: {}",
              program.isVectorized() ? "Part of kernel" : "Kernel",
              name,
              reason);
    }
    return program;
  }

  private synchronized void judge(boolean onVectors, float gain, long spent, long earned) {
    if (onVectors != useVector) {
      return;
    }
    boolean warming = !onVectors && warmUpLeft > 0;
    if (warming) {
      warmUpLeft -= spent;
      if (warmUpLeft <= 0) {
        log().debug("Kernel {} stays scalar: its vector code was measured to be slower", name);
      }
    }
    lead = Math.max(0, lead + gain + (onVectors ? -2 * BIAS : BIAS));
    // A challenger that has just won is tried again soon.
    credit = earned - spent * (warming || gain > 4 * BIAS ? WARMING_SHARE : SETTLED_SHARE);
    if (lead >= LEAD) {
      lead = 0;
      useVector = !onVectors;
      if (onVectors && ++relapses <= MAX_RELAPSES) {
        warmUpLeft = Math.max(warmUpLeft, WARM_UP_NANOS / 2);
      }
      log()
          .debug(
              "Kernel {} now runs {} code, which was measured to be faster",
              name,
              onVectors ? "scalar" : "vector");
    }
  }

  private static Logger log() {
    return LoggerFactory.getLogger(Tiers.class);
  }
}

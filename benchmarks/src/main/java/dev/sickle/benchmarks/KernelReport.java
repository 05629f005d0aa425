package dev.sickle.benchmarks;

import dev.sickle.Device;
import dev.sickle.DeviceType;
import dev.sickle.benchmarks.kernels.Workloads;
import dev.sickle.benchmarks.runners.Runner;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;

/** Measures workloads on Sickle and its peers, and sets the times side by side. */
final class KernelReport {
  private static final String NONE = "-";
  private static final String LEGEND =
      """
      Milliseconds: the median of the iterations, with their relative standard deviation.
      Speed-ups are the host device's, and more is better. Device time is Sickle's as a multiple of
      the hand-written OpenCL C's, and less is better.
      """;

  private KernelReport() {}

  static String measure(Options options) throws RunnerException {
    Device device = options.device();
    StringBuilder notes = new StringBuilder();
    Set<Runner> runners = EnumSet.noneOf(Runner.class);
    for (Runner runner : options.runners()) {
      runner
          .obstacle(device)
          .ifPresentOrElse(
              reason -> notes.append("Skipped " + runner.heading() + ": " + reason + "\n"),
              () -> runners.add(runner));
    }
    List<String> headings = new ArrayList<>(List.of("Kernel"));
    Arrays.stream(Runner.values()).map(Runner::heading).forEach(headings::add);
    headings.addAll(List.of("Speed-up, fastest peer", "Speed-up, OpenCL C", "Device time"));
    Table table = new Table(headings);
    for (Workloads workload : options.workloads()) {
      Map<Runner, Timing> times = new EnumMap<>(Runner.class);
      for (Runner runner : runners) {
        Timing timing = time(workload, runner, device, options);
        System.err.println(Options.label(workload) + ", " + runner.heading() + ": " + timing);
        times.put(runner, timing);
      }
      table.add(row(Options.label(workload), times, device.type() == DeviceType.CPU));
    }
    return "Device: "
        + device.name()
        + " ("
        + device.platform().name()
        + ")\n\n"
        + table
        + "\n"
        + LEGEND
        + notes;
  }

  private static Timing time(Workloads workload, Runner runner, Device device, Options options)
      throws RunnerException {
    ChainedOptionsBuilder settings =
        Jmh.settings(KernelBenchmark.class, device, options)
            .param("workload", workload.name())
            .param("runner", runner.name());
    if (options.quick()) {
      settings.measurementIterations(3).measurementTime(TimeValue.milliseconds(250));
    }
    return Timing.of(Jmh.run(settings));
  }

  /** OpenCL C is a peer of the host device only where it runs on the same processor. */
  static List<String> row(String name, Map<Runner, Timing> times, boolean openClOnCpu) {
    List<String> cells = new ArrayList<>(List.of(name));
    for (Runner runner : Runner.values()) {
      cells.add(Objects.toString(times.get(runner), NONE));
    }
    Timing host = times.get(Runner.HOST);
    Timing openCl = times.get(Runner.OPENCL);
    Set<Runner> peers = EnumSet.range(openClOnCpu ? Runner.OPENCL : Runner.C, Runner.STREAMS);
    Optional<Timing> fastest =
        peers.stream()
            .map(times::get)
            .filter(Objects::nonNull)
            .min(Comparator.comparingDouble(Timing::median));
    cells.add(ratio(fastest.orElse(null), host));
    cells.add(openClOnCpu ? ratio(openCl, host) : NONE);
    cells.add(ratio(times.get(Runner.DEVICE), openCl));
    return cells;
  }

  private static String ratio(@Nullable Timing numerator, @Nullable Timing denominator) {
    return numerator == null || denominator == null
        ? NONE
        : Table.ratio(numerator.median(), denominator.median());
  }
}

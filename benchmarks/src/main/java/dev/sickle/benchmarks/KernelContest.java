package dev.sickle.benchmarks;

import dev.sickle.Device;
import dev.sickle.benchmarks.kernels.Workloads;
import dev.sickle.benchmarks.runners.Runner;
import dev.sickle.benchmarks.runners.Trial;
import dev.sickle.benchmarks.timing.Race;
import dev.sickle.benchmarks.timing.Timing;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** A race of some runners for each of some workloads. */
final class KernelContest implements Contest {
  /** Milliseconds in which the host device makes its vector code, and the JIT compiles it. */
  static final long HOST_WARM_UP = 3000;

  /** Returns the times of each workload, by the names of the runners. */
  static Map<Workloads, Times> fork(
      Set<Workloads> workloads, Set<Runner> runners, Options options, List<String> jvmOptions)
      throws IOException {
    Map<Workloads, Times> times = new EnumMap<>(Workloads.class);
    workloads.forEach(workload -> times.put(workload, new Times(new HashMap<>())));
    if (!runners.isEmpty()) {
      Fork.run(KernelContest.class, options, names(workloads) + " " + names(runners), jvmOptions)
          .byName()
          .forEach(
              (name, time) -> {
                String[] words = name.split(" ", -1);
                Objects.requireNonNull(times.get(Workloads.valueOf(words[0])))
                    .byName()
                    .put(words[1], time);
              });
    }
    return times;
  }

  private static String names(Set<? extends Enum<?>> constants) {
    return constants.stream().map(Enum::name).collect(Collectors.joining(","));
  }

  @Override
  public Map<String, Timing> run(Options options, String subject) {
    String[] lists = subject.split(" ", -1);
    List<Runner> runners = Arrays.stream(lists[1].split(",", -1)).map(Runner::valueOf).toList();
    for (Runner runner : runners) {
      switch (runner) {
        case HOST, SCALAR -> LaunchPath.warmUp(Device.select("host"), options);
        case DEVICE -> LaunchPath.warmUp(options.device(), options);
        default -> {}
      }
    }
    Map<String, Timing> times = new LinkedHashMap<>();
    for (String workload : lists[0].split(",", -1)) {
      Race race = options.race();
      List<Trial> trials = new ArrayList<>();
      for (Runner runner : runners) {
        trials.add(new Trial(Workloads.valueOf(workload).create(), runner, options::device));
        race.add(
            workload + " " + runner.name(),
            Duration.ofMillis(warmUp(runner)),
            trials.getLast()::compute);
      }
      times.putAll(race.run());
      trials.forEach(Trial::close);
    }
    return times;
  }

  /** Not even a quick run can shorten the time that vector code takes to compile. */
  private static long warmUp(Runner runner) {
    return switch (runner) {
      case HOST -> HOST_WARM_UP;
      case VECTOR -> 2000;
      case SCALAR -> 1500;
      case STREAMS -> 700;
      case DEVICE, OPENCL, C, APARAPI -> 0;
    };
  }
}

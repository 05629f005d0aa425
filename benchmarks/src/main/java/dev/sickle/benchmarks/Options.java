package dev.sickle.benchmarks;

import dev.sickle.Aspect;
import dev.sickle.Device;
import dev.sickle.DeviceSelector;
import dev.sickle.DeviceType;
import dev.sickle.benchmarks.kernels.Workloads;
import dev.sickle.benchmarks.runners.Runner;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** What the command line asks for. */
record Options(
    Set<Workloads> workloads,
    boolean submit,
    Set<Runner> runners,
    Optional<String> deviceFilter,
    boolean quick,
    boolean verbose,
    List<String> profilers,
    List<String> jvmOptions) {

  static final String USAGE =
      """
      Usage: scripts/bench [OPTION...] [BENCHMARK...]

      Benchmarks (default: all): %s, submit

        --device FILTER  the device beside the host, such as opencl:1 or *:gpu (default: the best
                         other one); submit runs on it too, in place of the host
        --only COLUMNS   some of: %s (with commas between)
        --quick          fewer and shorter iterations, for a first look
        --profiler NAME  a JMH profiler, such as gc or stack; it implies --verbose
        --jvm OPTION     an option for the measured JVMs, such as -XX:UseAVX=2
        --verbose        JMH's own output
      """
          .formatted(labels(Workloads.class), labels(Runner.class));

  /**
   * Reads a command line.
   *
   * @throws IllegalArgumentException with a message for the user
   */
  static Options parse(String... args) {
    Set<Workloads> workloads = EnumSet.noneOf(Workloads.class);
    Set<Runner> runners = EnumSet.noneOf(Runner.class);
    List<String> profilers = new ArrayList<>();
    List<String> jvmOptions = new ArrayList<>();
    Optional<String> device = Optional.empty();
    boolean submit = false;
    boolean quick = false;
    boolean verbose = false;
    Deque<String> rest = new ArrayDeque<>(List.of(args));
    while (!rest.isEmpty()) {
      String word = rest.remove();
      switch (word) {
        case "--device" -> device = Optional.of(value(word, rest));
        case "--only" ->
            Arrays.stream(value(word, rest).split(",", -1))
                .forEach(name -> runners.add(named(Runner.class, name, "column")));
        case "--quick" -> quick = true;
        case "--profiler" -> profilers.add(value(word, rest));
        case "--jvm" -> jvmOptions.add(value(word, rest));
        case "--verbose" -> verbose = true;
        case "submit" -> submit = true;
        default -> workloads.add(named(Workloads.class, word, "benchmark or option"));
      }
    }
    boolean all = workloads.isEmpty() && !submit;
    return new Options(
        all ? EnumSet.allOf(Workloads.class) : workloads,
        all || submit,
        runners.isEmpty() ? EnumSet.allOf(Runner.class) : runners,
        device,
        quick,
        verbose || !profilers.isEmpty(),
        profilers,
        jvmOptions);
  }

  /** Returns the device to measure beside the host, or the host if there is no other. */
  Device device() {
    return deviceFilter.map(Device::select).orElseGet(() -> Device.select(Options::score));
  }

  // Among devices of one type fp64 marks the mature driver, such as PoCL beside rusticl.
  private static int score(Device device) {
    return device.type() == DeviceType.HOST
        ? DeviceSelector.host().score(device)
        : 2 * DeviceSelector.best().score(device) + (device.has(Aspect.FP64) ? 1 : 0);
  }

  /** Returns a constant's name as the command line and the table spell it. */
  static String label(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static String labels(Class<? extends Enum<?>> type) {
    return Arrays.stream(type.getEnumConstants())
        .map(Options::label)
        .collect(Collectors.joining(", "));
  }

  private static <E extends Enum<E>> E named(Class<E> type, String name, String kind) {
    return Arrays.stream(type.getEnumConstants())
        .filter(constant -> label(constant).equals(name))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("Unknown " + kind + ": " + name));
  }

  private static String value(String option, Deque<String> rest) {
    if (rest.isEmpty()) {
      throw new IllegalArgumentException(option + " needs a value");
    }
    return rest.remove();
  }
}

package dev.sickle.benchmarks;

import dev.sickle.SickleException;
import java.util.List;
import org.openjdk.jmh.runner.RunnerException;

/** Runs the benchmarks. Tables go to standard output, and progress to standard error. */
final class Main {
  private Main() {}

  static void main(String[] args) throws RunnerException {
    if (List.of(args).contains("--help") || List.of(args).contains("-h")) {
      System.out.print(Options.USAGE);
      return;
    }
    Options options;
    try {
      options = Options.parse(args);
      options.device();
    } catch (IllegalArgumentException | SickleException e) {
      System.err.println(e.getMessage());
      System.err.print(Options.USAGE);
      System.exit(2);
      return;
    }
    System.out.println(
        "Java "
            + Runtime.version()
            + " on "
            + System.getProperty("os.name")
            + " "
            + System.getProperty("os.arch")
            + ", "
            + Runtime.getRuntime().availableProcessors()
            + " processors");
    if (!options.workloads().isEmpty()) {
      System.out.print("\n" + KernelReport.measure(options));
    }
    if (options.submit()) {
      System.out.print("\n" + SubmitReport.measure(options));
    }
  }
}

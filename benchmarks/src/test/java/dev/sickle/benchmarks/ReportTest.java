package dev.sickle.benchmarks;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.benchmarks.kernels.Workloads;
import dev.sickle.benchmarks.runners.Runner;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openjdk.jmh.runner.RunnerException;

class ReportTest {
  private static final Map<Runner, Timing> TIMES =
      Map.of(
          Runner.HOST, new Timing(2, 0),
          Runner.DEVICE, new Timing(11, 0),
          Runner.OPENCL, new Timing(10, 0),
          Runner.C, new Timing(30, 0),
          Runner.STREAMS, new Timing(20, 0));

  private static List<String> ratios(Map<Runner, Timing> times, boolean openClOnCpu) {
    List<String> row = KernelReport.row("kernel", times, openClOnCpu);
    return row.subList(row.size() - 3, row.size());
  }

  @Test
  void theHostIsComparedWithItsFastestPeer() {
    assertEquals(List.of("5.00", "5.00", "1.10"), ratios(TIMES, true));
  }

  @Test
  void aGpuIsNoPeerOfTheHost() {
    assertEquals(List.of("10.00", "-", "1.10"), ratios(TIMES, false));
  }

  @Test
  void aRatioNeedsBothOfItsTimes() {
    assertEquals(List.of("-", "-", "-"), ratios(Map.of(Runner.HOST, new Timing(2, 0)), true));
  }

  @Test
  void namesNarrowTheRun() {
    Options options = Options.parse("tiled-matmul", "--only", "host,c");
    assertEquals(Set.of(Workloads.TILED_MATMUL), options.workloads());
    assertEquals(Set.of(Runner.HOST, Runner.C), options.runners());
    assertFalse(options.submit());
    assertEquals(Set.of(), Options.parse("submit").workloads());
  }

  @ParameterizedTest
  @ValueSource(strings = {"matmull", "--fast", "--device", "--only gpu", "--only host,"})
  void aBadCommandLineIsRefused(String line) {
    assertThrows(IllegalArgumentException.class, () -> Options.parse(line.split(" ")));
  }

  @Test
  void aRunOfJmhEndsInATable() throws RunnerException {
    String report =
        KernelReport.measure(Options.parse("tree-reduction", "--only", "streams", "--quick"));
    assertTrue(
        report.lines().anyMatch(line -> line.matches("\\| tree-reduction .*\\d \\(\\d+%\\) .*")),
        report);
  }
}

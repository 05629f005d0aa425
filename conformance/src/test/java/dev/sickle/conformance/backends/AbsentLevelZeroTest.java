package dev.sickle.conformance.backends;

import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.sickle.ElementType;
import dev.sickle.IntSpan;
import dev.sickle.Platform;
import dev.sickle.Queue;
import dev.sickle.conformance.harness.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
class AbsentLevelZeroTest {
  private static final String NO_LOADER = "There is no Level Zero loader";

  @TempDir Path folder;

  @Test
  void withNoLoaderTheReasonIsGivenAndOtherBackendsWork() throws IOException {
    // The system's search stops at a file of the right name that is no library.
    Files.createFile(folder.resolve("libze_loader.so.1"));
    String out = run("LD_LIBRARY_PATH", folder);
    assertTrue(out.contains(NO_LOADER), out);
  }

  @Test
  void withNoDeviceTheReasonIsGivenAndOtherBackendsWork() {
    String out = run("ZE_ENABLE_ALT_DRIVERS", folder.resolve("none.so"));
    assumeFalse(out.contains(NO_LOADER) && System.getenv("CI") == null, NO_LOADER);
    assertTrue(out.contains("loader found no device") && out.contains("0x78000001"), out);
  }

  private String run(String variable, Path value) {
    ChildJvm child = ChildJvm.of(Program.class).env("OCL_ICD_VENDORS", folder.toString());
    String out = child.env(variable, value.toString()).run().assertSuccess().out();
    assertTrue(out.contains("result 49"), out);
    return out;
  }

  static final class Program {
    static void main() {
      System.out.println(Platform.absentBackends().get("level_zero"));
      try (Queue q = Queue.create()) {
        IntSpan squares = q.mallocShared(ElementType.INT, 8);
        q.parallelFor(8, i -> squares.set(i, (int) (i * i))).await();
        System.out.println("result " + squares.get(7));
      }
    }
  }
}

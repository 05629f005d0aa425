package dev.sickle.conformance.drivers;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sickle.Device;
import dev.sickle.ElementType;
import dev.sickle.IntSpan;
import dev.sickle.Platform;
import dev.sickle.Queue;
import dev.sickle.conformance.harness.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** A missing or broken part of OpenCL removes only itself. */
@EnabledOnOs(OS.LINUX)
class OpenClDiscoveryTest {
  private static final Path VENDORS = Path.of("/etc/OpenCL/vendors");

  @TempDir Path folder;

  @Test
  void withNoLoaderAtAllTheHostDeviceWorks() throws IOException {
    ChildJvm.Result result = without("libOpenCL.so.1", "libOpenCL.so").args("run").run();
    assertEquals(List.of("the host computed 42"), lines(result));
  }

  @Test
  void theVersionedLoaderIsEnough() throws IOException {
    assertEquals(expectedPlatforms(), lines(without("libOpenCL.so").run()));
  }

  @Test
  void aLoaderWithNoDriverLeavesTheHostDevice() {
    ChildJvm child = ChildJvm.of(Lister.class).env("OCL_ICD_VENDORS", folder.toString());
    assertEquals(List.of("the host computed 42"), lines(child.args("run").run()));
  }

  @Test
  void brokenDriverFilesRemoveNoOtherPlatform() throws IOException {
    List<String> expected = expectedPlatforms();
    assumeTrue(System.getenv("OCL_ICD_VENDORS") == null && Files.isDirectory(VENDORS));
    try (Stream<Path> files = Files.list(VENDORS)) {
      for (Path file : files.toList()) {
        Files.copy(file, folder.resolve(file.getFileName()));
      }
    }
    Files.writeString(folder.resolve("absent.icd"), "libabsent.so\n");
    Files.writeString(folder.resolve("foreign.icd"), "libm.so.6\n");
    Files.writeString(folder.resolve("empty.icd"), "");
    ChildJvm child = ChildJvm.of(Lister.class).env("OCL_ICD_VENDORS", folder.toString());
    assertEquals(expected, lines(child.run()));
  }

  @Test
  void aMistakenSettingIsNamedWithItsChoices() {
    ChildJvm.Result result =
        ChildJvm.of(Lister.class).property("sickle.opencl.memory", "svm").args("select").run();
    assertNotEquals(0, result.exitCode());
    assertTrue(
        result.err().contains("sickle.opencl.memory is \"svm\"")
            && result.err().contains("fine-svm"),
        result.err());
  }

  /** The dynamic linker gives up on a name when the first file of that name is no library. */
  private ChildJvm without(String... libraries) throws IOException {
    for (String library : libraries) {
      Files.writeString(folder.resolve(library), "");
    }
    return ChildJvm.of(Lister.class).env("LD_LIBRARY_PATH", folder.toString());
  }

  static List<String> expectedPlatforms() {
    List<String> names = Lister.openClPlatforms();
    assumeTrue(!names.isEmpty(), "There is no OpenCL driver");
    return names;
  }

  private static List<String> lines(ChildJvm.Result result) {
    return result.assertSuccess().out().lines().toList();
  }

  static final class Lister {
    public static void main(String[] args) {
      openClPlatforms().forEach(System.out::println);
      if (List.of(args).contains("select")) {
        Device.select("opencl");
      }
      if (List.of(args).contains("run")) {
        try (Queue queue = Queue.create(Device.select("host"))) {
          IntSpan answer = queue.mallocShared(ElementType.INT, 1);
          queue.singleTask(() -> answer.set(0, 42)).await();
          System.out.println("the host computed " + answer.get(0));
        }
      }
    }

    static List<String> openClPlatforms() {
      return Platform.all().stream()
          .filter(platform -> platform.backend().equals("opencl"))
          .map(Platform::name)
          .sorted()
          .toList();
    }
  }
}

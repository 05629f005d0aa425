package dev.sickle.conformance.language;

import static dev.sickle.ElementType.FLOAT;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.sickle.FloatSpan;
import dev.sickle.Kernel1;
import dev.sickle.Queue;
import dev.sickle.conformance.harness.ChildJvm;
import dev.sickle.conformance.harness.DeviceTest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Neither the user's names nor the user's locale reach the meaning of generated code. */
@SuppressWarnings("UnicodeInCode") // Names outside ASCII are among the cases.
class GeneratedSourceTest {
  @DeviceTest
  void variablesMayHaveNamesThatOtherLanguagesReserve(Queue q) {
    FloatSpan global = q.mallocShared(FLOAT, 3);
    q.parallelFor(3, awkward(global, 2)).await();
    assertArrayEquals(new float[] {0.9f, 1.9f, 2.9f}, global.toArray(), 1e-6f);
  }

  private static Kernel1 awkward(FloatSpan global, int kernel) {
    return uint -> {
      float half = 0.45f * kernel;
      float[] local = {half, uint};
      int get_global_id = (int) uint & 1;
      float größe = local[get_global_id] + local[1 - get_global_id];
      global.set(uint, 変換(größe));
    };
  }

  private static float 変換(float $constant) {
    float __private = Math.min($constant, 1234567.5f);
    return __private;
  }

  @Test
  void theCodeDependsNeitherOnTheLocaleNorOnCapturedValues(@TempDir Path folder)
      throws IOException {
    List<String> english = dump(folder, "en", "US", "2");
    assertFalse(english.isEmpty());
    assertEquals(english, dump(folder, "fr", "FR", "2"));
    assertEquals(english, dump(folder, "tr", "TR", "3"));
    assertEquals(english, dump(folder, "ar", "EG", "0", "1", "5"));
  }

  private static List<String> dump(Path parent, String language, String country, String... values)
      throws IOException {
    Path folder = parent.resolve(language);
    ChildJvm.of(Launcher.class)
        .args(values)
        .property("user.language", language)
        .property("user.country", country)
        .property("sickle.device", "HOST")
        .property("sickle.dump", folder.toString())
        .run()
        .assertSuccess();
    List<String> contents = new ArrayList<>();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.sorted().toList()) {
        contents.add(file.getFileName() + "\n" + Files.readString(file, ISO_8859_1));
      }
    }
    return contents;
  }

  static final class Launcher {
    private Launcher() {}

    public static void main(String[] values) {
      try (Queue q = Queue.create()) {
        for (String value : values) {
          q.parallelFor(3, awkward(q.mallocShared(FLOAT, 3), Integer.parseInt(value))).await();
        }
      }
    }
  }
}

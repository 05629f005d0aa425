package dev.sickle.conformance.debug;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.ErrorCode;
import dev.sickle.Event;
import dev.sickle.SickleException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/** Notes which lines of a kernel ran, so that a test can look for them in a report. */
final class Lines {
  private final Map<String, String> places = new ConcurrentHashMap<>();

  /** Returns the value, and notes the caller's line under a name. */
  <T> T mark(String name, T value) {
    if (!places.containsKey(name)) {
      StackTraceElement caller = new Throwable().getStackTrace()[1];
      places.put(name, caller.getFileName() + ":" + caller.getLineNumber());
    }
    return value;
  }

  /** Asserts that a command fails, with each part in its message. A part may end in "at NAME". */
  SickleException assertReports(Event command, String... parts) {
    SickleException report = assertThrows(SickleException.class, command::awaitAndThrow);
    assertEquals(ErrorCode.KERNEL, report.code());
    for (String part : parts) {
      String text =
          Pattern.compile("(?<=at )[A-Z]+$")
              .matcher(part)
              .replaceAll(name -> places.get(name.group()));
      assertTrue(
          Pattern.compile(Pattern.quote(text) + "(?!\\d)").matcher(report.getMessage()).find(),
          () -> "\"" + text + "\" is missing from: " + report.getMessage());
    }
    return report;
  }
}

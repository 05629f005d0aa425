package dev.sickle.conformance.refusals;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.ErrorCode;
import dev.sickle.Queue;
import dev.sickle.SickleException;
import dev.sickle.Task;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Checks refusals. */
final class Refusals {
  private Refusals() {}

  /** Asserts a BUILD error that has the parts, and whose call chain ends in the calling test. */
  static String assertRefused(Queue q, Task kernel, String... parts) {
    StackTraceElement test = new Throwable().getStackTrace()[1];
    SickleException refusal = assertThrows(SickleException.class, () -> q.singleTask(kernel));
    String message = refusal.getMessage();
    assertEquals(ErrorCode.BUILD, refusal.code(), message);
    for (String part : parts) {
      assertTrue(message.contains(part), () -> "\"" + part + "\" is missing from: " + message);
    }
    assertTrue(message.matches("(?s)\\w+\\.java:\\d+: .*"), message);
    Matcher outermost =
        Pattern.compile("\\(" + test.getFileName() + ":(\\d+)\\)$").matcher(message);
    assertTrue(outermost.find(), message);
    int below = Integer.parseInt(outermost.group(1)) - test.getLineNumber();
    assertTrue(below >= 0 && below < 12, () -> "The line is not in the kernel: " + message);
    return message;
  }
}

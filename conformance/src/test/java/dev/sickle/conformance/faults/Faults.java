package dev.sickle.conformance.faults;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.ErrorCode;
import dev.sickle.Event;
import dev.sickle.Kernel1;
import dev.sickle.Queue;
import dev.sickle.SickleException;
import java.util.Arrays;
import java.util.Objects;
import java.util.regex.Pattern;

/** Compares a device's fault with what the same code throws on the JVM. */
public final class Faults {
  private Faults() {}

  /** Returns the one fault that the command delivers. */
  public static SickleException of(Event command) {
    SickleException fault = assertThrows(SickleException.class, command::awaitAndThrow);
    assertEquals(ErrorCode.KERNEL, fault.code(), fault::toString);
    assertEquals(0, fault.getSuppressed().length);
    return fault;
  }

  /** Launches a kernel in which only the given work-item faults. */
  static void assertLikeTheJvm(Queue q, long count, long item, Kernel1 kernel) {
    assertLikeTheJvm(of(q.parallelFor(count, kernel)), Long.toString(item), () -> kernel.run(item));
  }

  static void assertLikeTheJvm(SickleException fault, String item, Runnable workItem) {
    Throwable expected = assertThrows(Throwable.class, workItem::run);
    String message = fault.getMessage();
    assertNotNull(fault.getCause(), message);
    assertEquals(expected.getClass(), fault.getCause().getClass(), message);
    // The JVM's messages for these describe its bytecode and its class loaders.
    if (!(expected instanceof NullPointerException || expected instanceof ClassCastException)) {
      assertEquals(expected.getMessage(), fault.getCause().getMessage(), message);
      assertMentions(message, Objects.toString(expected.getMessage(), ""));
    }
    assertMentions(message, "work-item " + item);
    StackTraceElement line =
        Arrays.stream(expected.getStackTrace())
            .filter(frame -> frame.getClassName().startsWith(Faults.class.getPackageName()))
            .findFirst()
            .orElseThrow();
    assertMentions(message, line.getFileName() + ":" + line.getLineNumber());
  }

  public static void assertMentions(String message, String part) {
    assertTrue(
        Pattern.compile(Pattern.quote(part) + "(?!\\d)").matcher(message).find(),
        () -> "\"" + part + "\" is missing from: " + message);
  }
}

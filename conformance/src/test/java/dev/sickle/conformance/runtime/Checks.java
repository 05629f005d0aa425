package dev.sickle.conformance.runtime;

import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.Device;
import dev.sickle.ErrorCode;
import dev.sickle.Event;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.SickleException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.function.Executable;

/** Assertions that the runtime's tests share. */
public final class Checks {
  private Checks() {}

  /** Asserts a synchronous error, and returns it. */
  public static SickleException assertCode(ErrorCode code, Executable action) {
    SickleException error = assertThrows(SickleException.class, action);
    assertEquals(code, error.code(), error::toString);
    return error;
  }

  /** Asserts an error whose message holds some words. */
  public static void assertCode(ErrorCode code, String words, Executable action) {
    String message = assertCode(code, action).getMessage();
    assertTrue(message.contains(words), message);
  }

  /** Asserts that commands have not started, after an unrelated one has had time to run. */
  public static void assertHeld(Device device, Event... events) {
    try (Queue other = Queue.create(device)) {
      IntSpan memory = other.mallocDevice(INT, 1);
      other.fill(memory, 1).await();
      other.free(memory);
    }
    for (Event event : events) {
      assertEquals(Event.Status.SUBMITTED, event.status(), event::toString);
    }
  }

  /** Waits for a condition. The suite's timeout ends a wait that is in vain. */
  public static void eventually(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      LockSupport.parkNanos(1_000_000);
    }
  }
}

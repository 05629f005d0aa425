package dev.sickle.conformance.runtime;

import static dev.sickle.ElementType.INT;
import static dev.sickle.conformance.runtime.Checks.assertCode;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.AsyncHandler;
import dev.sickle.Context;
import dev.sickle.Device;
import dev.sickle.ErrorCode;
import dev.sickle.Event;
import dev.sickle.IntSpan;
import dev.sickle.Kernel1;
import dev.sickle.Queue;
import dev.sickle.SickleException;
import dev.sickle.conformance.harness.DeviceTest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class AsyncErrorsTest {
  private final List<Throwable> heard = new CopyOnWriteArrayList<>();
  private final AsyncHandler listener = errors -> errors.forEach(heard::add);

  private static Event fail(Queue q, RuntimeException error) {
    return q.submit(
        h ->
            h.hostTask(
                () -> {
                  throw error;
                }));
  }

  @DeviceTest
  void aHandlerGetsEachErrorOnceAndOnlyWhenAsked(Device device) {
    Queue q = Queue.builder().device(device).asyncHandler(listener).build();
    List<Consumer<Event>> deliveries =
        List.of(
            Event::awaitAndThrow,
            event -> Event.awaitAllAndThrow(List.of(event, event)),
            _ -> q.awaitAndThrow(),
            _ -> q.throwAsynchronous(),
            _ -> q.close());
    for (Consumer<Event> delivery : deliveries) {
      RuntimeException error = new IllegalStateException();
      Event event = fail(q, error);
      event.await();
      q.await();
      assertEquals(List.of(), heard);
      delivery.accept(event);
      q.throwAsynchronous();
      assertEquals(List.of(error), heard);
      heard.clear();
    }
  }

  @DeviceTest
  void theQueuesHandlerComesBeforeTheContexts(Device device) {
    List<Throwable> atContext = new ArrayList<>();
    Context context = Context.create(List.of(device), errors -> errors.forEach(atContext::add));
    RuntimeException first = new IllegalStateException();
    RuntimeException second = new IllegalStateException();
    try (Queue own = Queue.builder().context(context).asyncHandler(listener).build();
        Queue plain = Queue.builder().context(context).build()) {
      fail(own, first);
      fail(plain, second);
    }
    assertEquals(List.of(first), heard);
    assertEquals(List.of(second), atContext);
  }

  @DeviceTest
  void withNoHandlerAwaitThrowsTheFirstWithTheRestSuppressed(Device device) {
    try (Queue q = Queue.builder().device(device).inOrder().build()) {
      RuntimeException first = new IllegalStateException();
      RuntimeException second = new ArithmeticException();
      fail(q, first);
      fail(q, second);
      fail(q, first);
      assertSame(first, assertThrows(IllegalStateException.class, q::await));
      assertArrayEquals(new Throwable[] {second}, first.getSuppressed());
      q.await();
    }
  }

  @DeviceTest
  void commandsThatDependOnAFailedOneStillRun(Device device) {
    try (Queue q = Queue.builder().device(device).asyncHandler(listener).build()) {
      IntSpan data = q.mallocShared(INT, 1);
      Event fault = q.parallelFor(6, Mix.scale(q.mallocDevice(INT, 5), 1, 1));
      Mix.scale(q, data, 1, 8, fault, fail(q, new IllegalStateException())).awaitAndThrow();
      assertEquals(8, data.get(0));
      assertEquals(2, heard.size());
    }
  }

  @DeviceTest
  void aFaultNamesTheLineTheWorkItemTheIndexAndTheLength(Queue q) {
    Kernel1 kernel = Mix.scale(q.mallocShared(INT, 5), 1, 1);
    SickleException fault = assertCode(ErrorCode.KERNEL, q.parallelFor(6, kernel)::await);
    Throwable expected = assertThrows(IndexOutOfBoundsException.class, () -> kernel.run(5));
    StackTraceElement line = firstInMix(expected);
    for (String words :
        List.of(
            "Mix.java:" + line.getLineNumber(),
            "work-item 5",
            "Index 5 out of bounds for length 5")) {
      assertTrue(fault.getMessage().contains(words), fault::getMessage);
    }
    assertEquals(expected.getClass(), fault.getCause().getClass());
    assertEquals(line.getLineNumber(), firstInMix(fault.getCause()).getLineNumber());
  }

  private static StackTraceElement firstInMix(Throwable error) {
    return Arrays.stream(error.getStackTrace())
        .filter(frame -> "Mix.java".equals(frame.getFileName()))
        .findFirst()
        .orElseThrow();
  }

  @Test
  void aHandlerMaySubmitAndThrow() {
    AtomicReference<Queue> self = new AtomicReference<>();
    RuntimeException mine = new UnsupportedOperationException();
    AsyncHandler handler =
        _ -> {
          self.get().barrier().awaitAndThrow();
          throw mine;
        };
    try (Queue q = Queue.builder().device(Device.select("host")).asyncHandler(handler).build()) {
      self.set(q);
      fail(q, new IllegalStateException());
      assertSame(mine, assertThrows(RuntimeException.class, q::awaitAndThrow));
    }
  }
}

package dev.sickle.conformance.runtime;

import static dev.sickle.ElementType.INT;
import static dev.sickle.conformance.runtime.Checks.assertCode;
import static dev.sickle.conformance.runtime.Checks.eventually;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.Aspect;
import dev.sickle.Buffer;
import dev.sickle.Device;
import dev.sickle.ErrorCode;
import dev.sickle.Event;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.SickleException;
import dev.sickle.conformance.harness.DeviceTest;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.IntStream;

class EventTest {
  @DeviceTest
  void statusAndWaitListFollowTheCommand(Queue q) {
    IntSpan data = q.mallocDevice(INT, 1);
    try (Gate gate = new Gate(q)) {
      Event kernel = Mix.scale(q, data, 1, 1, gate.event(), gate.event());
      eventually(() -> gate.event().status() == Event.Status.RUNNING);
      assertEquals(Event.Status.SUBMITTED, kernel.status());
      assertEquals(List.of(gate.event()), kernel.waitList());
      gate.open();
      eventually(() -> kernel.status() == Event.Status.COMPLETE);
      assertEquals(Event.Status.COMPLETE, gate.event().status());
    }
  }

  @DeviceTest
  void awaitAllWaitsForEveryEvent(Queue one, Queue two) {
    IntSpan data = one.mallocShared(INT, 6);
    List<Event> events =
        IntStream.range(0, 6)
            .mapToObj(i -> Mix.scale(i % 2 == 0 ? one : two, data.slice(i, 1), 1, i))
            .toList();
    Event.awaitAll(events);
    assertArrayEquals(new int[] {0, 1, 2, 3, 4, 5}, data.toArray());
  }

  @DeviceTest
  void aFutureCompletesWithNobodyWaitingAndItsCallbacksMayWait(Queue q) {
    IntSpan data = q.mallocShared(INT, 1);
    CompletableFuture<Void> chain;
    try (Gate gate = new Gate(q)) {
      chain =
          Mix.scale(q, data, 1, 2, gate.event())
              .toFuture()
              .thenRun(() -> Mix.scale(q, data, 10, 0).await());
      assertFalse(chain.isDone());
    }
    chain.join();
    assertEquals(20, data.get(0));
  }

  @DeviceTest
  void aFailedCommandFailsItsFutureAndStillReachesItsQueue(Queue q) {
    Event bad = q.parallelFor(2, Mix.scale(q.mallocDevice(INT, 1), 1, 1));
    Throwable cause = assertThrows(CompletionException.class, bad.toFuture()::join).getCause();
    assertTrue(bad.toFuture().isCompletedExceptionally());
    assertSame(cause, assertCode(ErrorCode.KERNEL, q::await));
  }

  @DeviceTest
  void anInterruptedWaitThrowsKeepsTheStatusAndLeavesTheCommand(Queue q) throws Exception {
    IntSpan data = q.mallocShared(INT, 1);
    try (Buffer<IntSpan> buffer = Buffer.of(new int[] {4});
        Gate gate = new Gate(q, h -> h.write(buffer))) {
      Event kernel = Mix.scale(q, data, 1, 1, gate.event());
      List<Runnable> waits =
          List.of(
              kernel::await, q::await, () -> q.free(data), () -> Mix.read(buffer), buffer::close);
      for (Runnable wait : waits) {
        CompletableFuture<Boolean> kept = new CompletableFuture<>();
        Thread waiter =
            Thread.startVirtualThread(
                () -> {
                  try {
                    wait.run();
                    kept.complete(false);
                  } catch (SickleException e) {
                    kept.complete(
                        e.code() == ErrorCode.RUNTIME && Thread.currentThread().isInterrupted());
                  }
                });
        eventually(() -> waiter.getState() == Thread.State.WAITING || kept.isDone());
        waiter.interrupt();
        assertTrue(kept.get());
      }
      gate.open();
      kernel.await();
      assertEquals(1, data.get(0));
      assertArrayEquals(new int[] {4}, Mix.read(buffer));
    }
  }

  @DeviceTest(requires = Aspect.QUEUE_PROFILING)
  void timesAreOrderedWithinAndBetweenCommands(Device device) {
    try (Queue q = Queue.builder().device(device).profiling().inOrder().build()) {
      IntSpan data = q.mallocDevice(INT, 4096);
      List<Event> events =
          List.of(
              q.fill(data, 1),
              Mix.scale(q, data, 2, 0),
              q.barrier(),
              q.submit(h -> h.hostTask(() -> {})),
              q.copy(data, IntSpan.of(new int[4096])),
              q.submit(_ -> {}));
      long previousEnd = Long.MIN_VALUE;
      for (Event event : events) {
        Event.Profile times = event.profile();
        assertTrue(
            times.submitNanos() <= times.startNanos() && times.startNanos() <= times.endNanos(),
            times::toString);
        assertTrue(previousEnd <= times.startNanos(), times::toString);
        previousEnd = times.endNanos();
      }
      assertTrue(events.getFirst().profile().submitNanos() < previousEnd);
    }
  }

  @DeviceTest
  void timesNeedAProfilingQueue(Queue q) {
    assertCode(ErrorCode.INVALID, q.barrier()::profile);
    if (!q.device().has(Aspect.QUEUE_PROFILING)) {
      assertCode(
          ErrorCode.FEATURE_NOT_SUPPORTED, Queue.builder().device(q.device()).profiling()::build);
    }
  }
}

package dev.sickle.conformance.runtime;

import static dev.sickle.AccessMode.WRITE;
import static dev.sickle.ElementType.INT;
import static dev.sickle.conformance.runtime.Checks.assertCode;
import static dev.sickle.conformance.runtime.Checks.assertHeld;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.Buffer;
import dev.sickle.CommandGroup;
import dev.sickle.Device;
import dev.sickle.ErrorCode;
import dev.sickle.Event;
import dev.sickle.Handler;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.conformance.harness.DeviceTest;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

class QueueTest {
  @DeviceTest
  void queuesAreOutOfOrderUnlessBuiltInOrder(Queue q) {
    IntSpan data = q.mallocShared(INT, 4);
    assertFalse(q.isInOrder());
    try (Gate gate = new Gate(q)) {
      Mix.scale(q, data, 1, 1).await();
      assertNotEquals(Event.Status.COMPLETE, gate.event().status());
    }
    try (Queue ordered = Queue.builder().device(q.device()).inOrder().build();
        Gate gate = new Gate(ordered)) {
      assertHeld(
          q.device(),
          Mix.scale(ordered, data, 3, 0),
          ordered.submit(_ -> {}),
          Mix.scale(ordered, data, 1, 4));
      assertTrue(ordered.isInOrder());
      gate.open();
    }
    assertArrayEquals(new int[] {7, 7, 7, 7}, data.toArray());
  }

  @DeviceTest
  void aChainOfEventsRunsInOrderAcrossQueues(Queue one, Queue two) {
    IntSpan data = one.mallocDevice(INT, 33);
    Event last = one.fill(data, 1);
    int expected = 1;
    for (int step = 0; step < 60; step++) {
      last = Mix.scale(step % 3 == 0 ? one : two, data, 3, step, last);
      expected = 3 * expected + step;
    }
    last.await();
    assertEquals(expected, Mix.read(one, data)[32]);
  }

  @DeviceTest
  void theGroupRunsOnceOnTheCallersThreadAndItsHandlerExpires(Queue q) {
    List<Thread> threads = new ArrayList<>();
    List<Handler> kept = new ArrayList<>();
    q.submit(
            h -> {
              threads.add(Thread.currentThread());
              kept.add(h);
            })
        .await();
    assertEquals(List.of(Thread.currentThread()), threads);
    assertCode(ErrorCode.INVALID, () -> kept.getFirst().barrier());
    assertCode(ErrorCode.INVALID, () -> kept.getFirst().local(INT, 1));
  }

  @DeviceTest
  void aGroupWithTwoCommandsOrThatThrowsLeavesNothingBehind(Queue q) {
    int[] data = {5};
    IllegalStateException mine = new IllegalStateException();
    try (Buffer<IntSpan> buffer = Buffer.of(data)) {
      CommandGroup fill = h -> h.fill(h.require(buffer.accessor(WRITE).noInit()), 9);
      assertCode(
          ErrorCode.INVALID,
          () ->
              q.submit(
                  h -> {
                    fill.define(h);
                    h.barrier();
                  }));
      assertSame(
          mine,
          assertThrows(
              IllegalStateException.class,
              () ->
                  q.submit(
                      h -> {
                        fill.define(h);
                        throw mine;
                      })));
      Mix.scale(q, buffer, 1, 1);
    }
    assertEquals(6, data[0]);
  }

  @DeviceTest
  void submitDoesNotWaitForAHostTaskThatNeedsTheCallersLock(Queue q) {
    IntSpan data = q.mallocShared(INT, 1);
    Object lock = new Object();
    Event kernel;
    synchronized (lock) {
      Event task =
          q.submit(
              h ->
                  h.hostTask(
                      () -> {
                        synchronized (lock) {
                          data.set(0, 20);
                        }
                      }));
      kernel = Mix.scale(q, data, 2, 2, task);
    }
    kernel.await();
    assertEquals(42, data.get(0));
  }

  @DeviceTest
  void emptyCommandsRunNothingAndStillOrderTheirDependencies(Queue q) {
    IntSpan data = q.mallocShared(INT, 2);
    IntSpan none = data.slice(1, 0);
    List<CommandGroup> empties =
        List.of(
            h -> h.parallelFor(0, Mix.scale(data, 1, 100)),
            h -> h.copy(none, IntSpan.of(new int[0])),
            h -> h.fill(none, 100),
            h -> h.prefetch(none),
            _ -> {});
    try (Gate gate = new Gate(q)) {
      Event last = Mix.scale(q, data, 1, 1, gate.event());
      for (CommandGroup empty : empties) {
        Event before = last;
        last =
            q.submit(
                h -> {
                  h.dependsOn(before);
                  empty.define(h);
                });
      }
      assertHeld(q.device(), Mix.scale(q, data, 5, 0, last));
    }
    assertArrayEquals(new int[] {5, 5}, Mix.read(q, data));
  }

  @DeviceTest
  void closeWaitsRefusesLaterSubmitsAndFreesNoMemory(Device device) {
    Queue q = Queue.create(device);
    IntSpan data = q.mallocShared(INT, 8);
    Event kernel = Mix.scale(q, data, 1, 3);
    q.close();
    assertEquals(Event.Status.COMPLETE, kernel.status());
    assertEquals(3, data.get(7));
    assertCode(ErrorCode.INVALID, q::barrier);
    q.close();
    q.free(data);
  }

  @DeviceTest
  void manyThreadsShareAQueue(Queue q) throws Exception {
    int[] total = new int[1];
    try (Buffer<IntSpan> shared = Buffer.of(total);
        ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
      List<Future<Integer>> results = new ArrayList<>();
      for (int t = 0; t < 24; t++) {
        results.add(
            threads.submit(
                () -> {
                  IntSpan mine = q.mallocShared(INT, 3);
                  for (int round = 0; round < 5; round++) {
                    Mix.scale(q, shared, 1, 1);
                    Mix.scale(q, mine, 2, 1).await();
                  }
                  int value = mine.get(2);
                  q.free(mine);
                  return value;
                }));
      }
      for (Future<Integer> result : results) {
        assertEquals(31, result.get());
      }
    }
    assertEquals(24 * 5, total[0]);
  }
}

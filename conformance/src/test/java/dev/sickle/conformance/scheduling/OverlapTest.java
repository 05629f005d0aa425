package dev.sickle.conformance.scheduling;

import static dev.sickle.AccessMode.WRITE;
import static dev.sickle.ElementType.INT;
import static dev.sickle.conformance.runtime.Checks.assertCode;
import static dev.sickle.conformance.runtime.Checks.assertHeld;
import static dev.sickle.conformance.runtime.Checks.eventually;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sickle.Buffer;
import dev.sickle.Device;
import dev.sickle.ErrorCode;
import dev.sickle.Event;
import dev.sickle.Id;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.runtime.Gate;
import dev.sickle.conformance.runtime.Mix;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class OverlapTest {
  @DeviceTest
  void readersOfOneBufferRunConcurrentlyAndAWriterWaitsForThem(Queue q) {
    try (Buffer<IntSpan> in = Buffer.of(new int[] {2});
        Buffer<IntSpan> out = Buffer.of(new int[1]);
        Gate _ = new Gate(q, h -> h.read(in))) {
      Mix.add(q, in, out);
      assertArrayEquals(new int[] {2}, Mix.read(out));
      assertHeld(q.device(), Mix.scale(q, in, 1, 1));
    }
  }

  @DeviceTest
  void disjointSubBuffersRunConcurrentlyButRangedAccessorsDoNot(Queue q) {
    try (Buffer<IntSpan> parts = Buffer.of(new int[4]);
        Buffer<IntSpan> ranged = Buffer.of(new int[4]);
        Gate _ =
            new Gate(
                q,
                h -> {
                  h.write(parts.subBuffer(0, 2));
                  h.require(ranged.accessor(WRITE).ranged(Id.of(0), Range.of(2)));
                })) {
      Mix.scale(q, parts.subBuffer(2, 2), 1, 1).await();
      assertHeld(
          q.device(),
          Mix.scale(q, parts.subBuffer(1, 2), 1, 1),
          q.submit(
              h -> h.fill(h.require(ranged.accessor(WRITE).ranged(Id.of(2), Range.of(2))), 1)));
    }
  }

  @DeviceTest
  void independentHostTasksAllRunAtOnce(Queue q) {
    int count = 4 * Runtime.getRuntime().availableProcessors();
    AtomicInteger arrived = new AtomicInteger();
    for (int i = 0; i < count; i++) {
      q.submit(
          h ->
              h.hostTask(
                  () -> {
                    arrived.incrementAndGet();
                    eventually(() -> arrived.get() == count);
                  }));
    }
    q.await();
    assertEquals(count, arrived.get());
  }

  @DeviceTest
  void aHostTaskMaySubmitButNotWaitForItself(Queue q) {
    IntSpan data = q.mallocShared(INT, 1);
    q.submit(h -> h.hostTask(() -> Mix.scale(q, data, 1, 1).await())).await();
    assertEquals(1, data.get(0));
    assertCode(ErrorCode.INVALID, "never end", q.submit(h -> h.hostTask(q::await))::await);
  }

  @Test
  void aLongChainThatWasHeldBackNeedsNoStack() {
    try (Queue q = Queue.builder().device(Device.select("host")).inOrder().build();
        Gate gate = new Gate(q)) {
      Event last = gate.event();
      for (int i = 0; i < 100_000; i++) {
        last = q.barrier();
      }
      gate.open();
      last.await();
      assertEquals(Event.Status.COMPLETE, gate.event().status());
    }
  }
}

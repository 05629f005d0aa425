package dev.sickle.conformance.scheduling;

import static dev.sickle.ElementType.INT;
import static dev.sickle.conformance.runtime.Checks.assertHeld;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sickle.Device;
import dev.sickle.Event;
import dev.sickle.Handler;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.MultiDeviceTest;
import dev.sickle.conformance.runtime.Gate;
import dev.sickle.conformance.runtime.Mix;
import java.util.List;

class BarrierTest {
  @DeviceTest
  void aBarrierHoldsLaterCommandsUntilAllEarlierOnesAreComplete(Queue q) {
    IntSpan data = q.mallocDevice(INT, 3);
    try (Gate gate = new Gate(q)) {
      Mix.scale(q, data.slice(0, 1), 1, 1);
      Mix.scale(q, data.slice(1, 1), 1, 2, gate.event());
      Mix.scale(q, data.slice(2, 1), 1, 3);
      assertHeld(
          q.device(),
          q.barrier(),
          Mix.scale(q, data, 10, 0),
          q.submit(Handler::barrier),
          Mix.scale(q, data, 1, 1));
    }
    assertArrayEquals(new int[] {11, 21, 31}, Mix.read(q, data));
  }

  @DeviceTest
  void aBarrierWithAListWaitsForThoseEventsAlone(Queue q) {
    IntSpan data = q.mallocShared(INT, 1);
    try (Queue elsewhere = Queue.create(Device.select("host"));
        Gate _ = new Gate(q);
        Gate listed = new Gate(elsewhere)) {
      q.barrier(List.of());
      Mix.scale(q, data, 1, 1).await();
      q.barrier(List.of(listed.event()));
      // A second barrier does not lift the first.
      q.barrier(List.of(elsewhere.submit(_ -> {})));
      Event later = Mix.scale(q, data, 5, 0);
      assertHeld(q.device(), later);
      listed.open();
      later.await();
      assertEquals(5, data.get(0));
    }
  }

  @MultiDeviceTest
  void eventsOrderCommandsAcrossBackends(List<Device> devices) {
    int[] relay = {1};
    List<Event> previous = List.of();
    int expected = 1;
    for (int step = 0; step < 3 * devices.size(); step++) {
      Queue q = Queue.builder().device(devices.get(step % devices.size())).inOrder().build();
      IntSpan mine = q.mallocDevice(INT, 1);
      q.barrier(previous);
      q.copy(IntSpan.of(relay), mine);
      Mix.scale(q, mine, 3, step);
      previous = List.of(q.copy(mine, IntSpan.of(relay)));
      expected = 3 * expected + step;
    }
    Event.awaitAll(previous);
    assertEquals(expected, relay[0]);
  }
}

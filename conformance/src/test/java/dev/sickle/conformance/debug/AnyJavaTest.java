package dev.sickle.conformance.debug;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import dev.sickle.Device;
import dev.sickle.Event;
import dev.sickle.Queue;
import dev.sickle.SickleException;
import dev.sickle.conformance.harness.ChildJvm;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AnyJavaTest {
  private static final class Settings {
    int scale = 2;
    int calls;
    final int[] offsets = {10};
  }

  @SuppressWarnings("ArrayRecordComponent") // It is the case.
  private record Table(int[] values) {}

  private static long fibonacci(long n) {
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
  }

  @DeviceTest(on = Devices.DEBUG)
  void aKernelMayRecurseCatchLockAndUseCollections(Queue q) {
    Map<Long, String> seen = new TreeMap<>();
    q.parallelFor(
            4,
            i -> {
              String text;
              try {
                text = Long.toString(fibonacci(10) / i);
              } catch (ArithmeticException e) {
                text = "none";
              }
              synchronized (seen) {
                seen.put(i, text);
              }
            })
        .await();
    assertEquals(List.of("none", "55", "27", "18"), List.copyOf(seen.values()));
  }

  @DeviceTest(on = Devices.DEBUG)
  void capturesAreTakenAtSubmitAndAKernelsStoresComeBack(Queue q) {
    int[] direct = {1, 0};
    Table table = new Table(new int[] {100});
    Settings settings = new Settings();
    Semaphore gate = new Semaphore(0);
    Event held = q.submit(h -> h.hostTask(gate::acquireUninterruptibly));
    Event done =
        q.submit(
            h -> {
              h.dependsOn(held);
              h.singleTask(
                  () -> {
                    direct[1] =
                        direct[0] * settings.scale + settings.offsets[0] + table.values()[0];
                    settings.calls++;
                  });
            });
    direct[0] = -1;
    table.values()[0] = -1;
    settings.scale = -1;
    settings.offsets[0] = -1;
    gate.release();
    done.await();
    assertArrayEquals(new int[] {-1, 112}, direct);
    assertEquals(List.of(-1, 1), List.of(settings.scale, settings.calls));
  }

  @Test
  void theSeedDecidesTheOrderOfWorkItems() {
    List<String> orders =
        ChildJvm.of(Orders.class)
            .args("", "7", "8", "seven")
            .env("SICKLE_DEBUG_SEED", "7")
            .run()
            .assertSuccess()
            .out()
            .lines()
            .toList();
    assertEquals(orders.get(0), orders.get(1));
    assertNotEquals(orders.get(1), orders.get(2));
    assertEquals("INVALID", orders.get(3));
    List<Integer> order =
        Arrays.stream(orders.get(0).split(" ", -1)).map(Integer::valueOf).toList();
    List<Integer> ascending = IntStream.range(0, 100).boxed().toList();
    assertNotEquals(ascending, order);
    assertEquals(ascending, order.stream().sorted().toList());
  }

  static final class Orders {
    private Orders() {}

    public static void main(String[] seeds) {
      try (Queue q = Queue.create(Device.select("host:debug"))) {
        for (String seed : seeds) {
          if (!seed.isEmpty()) {
            System.setProperty("sickle.debug.seed", seed);
          }
          List<String> order = new ArrayList<>();
          try {
            q.parallelFor(100, i -> order.add(Long.toString(i))).await();
            System.out.println(String.join(" ", order));
          } catch (SickleException e) {
            System.out.println(e.code());
          }
        }
      }
    }
  }
}

package dev.sickle.conformance.drivers;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sickle.Device;
import dev.sickle.ElementType;
import dev.sickle.FloatSpan;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.conformance.harness.ChildJvm;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;
import dev.sickle.conformance.harness.TestDevices;
import java.util.List;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** A driver leaves the JVM's signals alone, and lets it exit. */
@EnabledOnOs({OS.LINUX, OS.MAC})
class ProcessTest {
  private static final int KILLED_BY_SIGTERM = 128 + 15;

  @DeviceTest(on = Devices.NATIVE)
  void divisionByZeroStillThrowsAndSigtermStillRunsHooks(Device device) {
    ChildJvm.Result result = child(Signals.class, device).run();
    assertEquals(
        List.of("ArithmeticException", "NullPointerException", "the hook read 7"),
        result.out().lines().toList(),
        result.err());
    assertEquals(KILLED_BY_SIGTERM, result.exitCode(), result.err());
  }

  @DeviceTest(on = Devices.NATIVE)
  void exitKeepsItsStatusWithKernelsInFlight(Device device) {
    ChildJvm.Result result = child(InFlight.class, device).run();
    assertEquals(3, result.exitCode(), result.out() + result.err());
  }

  /** With its cache off, PoCL is still compiling on its own threads after a launch returns. */
  private static ChildJvm child(Class<?> main, Device device) {
    return ChildJvm.of(main)
        .property("sickle.device", TestDevices.filter(device))
        .env("POCL_KERNEL_CACHE", "0");
  }

  static final class Signals {
    public static void main(String[] args) throws Exception {
      Queue queue = Queue.create();
      IntSpan data = queue.mallocShared(ElementType.INT, 64);
      queue.parallelFor(64, i -> data.set(i, (int) i)).await();

      int[] absent = data.get(0) == 0 ? null : new int[1];
      report(() -> data.get(7) / data.get(0));
      report(() -> absent.length);

      Runnable hook =
          () -> {
            IntSpan copy = IntSpan.of(new int[64]);
            queue.copy(data, copy).await();
            System.out.println("the hook read " + copy.get(7));
          };
      Runtime.getRuntime().addShutdownHook(new Thread(hook));
      new ProcessBuilder("sh", "-c", "kill -TERM " + ProcessHandle.current().pid()).start();
      Thread.sleep(Long.MAX_VALUE);
    }

    private static void report(IntSupplier mistake) {
      try {
        System.out.println(mistake.getAsInt());
      } catch (RuntimeException e) {
        System.out.println(e.getClass().getSimpleName());
      }
    }
  }

  static final class InFlight {
    public static void main(String[] args) {
      Queue queue = Queue.builder().inOrder().build();
      FloatSpan data = queue.mallocDevice(ElementType.FLOAT, 4096);
      for (int launch = 0; launch < 3; launch++) {
        queue.parallelFor(4096, i -> data.set(i, (float) Math.sin(data.get(i) + i)));
      }
      System.exit(3);
    }
  }
}

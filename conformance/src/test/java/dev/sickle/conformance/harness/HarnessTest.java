package dev.sickle.conformance.harness;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.Device;
import dev.sickle.Queue;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class HarnessTest {
  @Test
  void hostNamesTheCompiledHostDeviceAlone() {
    List<Device> devices = TestDevices.parse("host");
    assertEquals(1, devices.size());
    assertTrue(Devices.HOST.includes(devices.getFirst()));
    assertFalse(Devices.COMPILED.includes(TestDevices.parse("host:debug").getFirst()));
  }

  @Test
  void anEntryThatMatchesNoDeviceFailsTheRun() {
    assertThrows(IllegalArgumentException.class, () -> TestDevices.parse("host, abacus"));
    assertThrows(IllegalArgumentException.class, () -> TestDevices.parse("host,"));
  }

  @DeviceTest
  void theQueueAndTheFilterAreTheDevicesOwn(Device device, Queue queue) {
    assertEquals(device, queue.device());
    assertEquals(device, Device.select(TestDevices.filter(device)));
  }

  @Test
  void aChildsOutputAndExitCodeComeBack() {
    ChildJvm.Result result = ChildJvm.of(Echo.class).args("two words").property("code", "3").run();
    assertEquals(3, result.exitCode());
    assertEquals("two words", result.out().strip());
    assertThrows(AssertionError.class, result::assertSuccess);
  }

  @Test
  void aChildThatNeverEndsFailsItsTest() {
    ChildJvm child = ChildJvm.of(Sleeper.class).timeout(Duration.ZERO);
    assertThrows(AssertionError.class, child::run);
  }

  static final class Echo {
    static void main(String[] args) {
      System.out.println(args[0]);
      System.exit(Integer.getInteger("code"));
    }
  }

  static final class Sleeper {
    static void main() throws InterruptedException {
      Thread.sleep(Duration.ofMinutes(1));
    }
  }
}

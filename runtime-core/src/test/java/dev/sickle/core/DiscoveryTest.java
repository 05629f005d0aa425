package dev.sickle.core;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.sickle.Aspect;
import dev.sickle.Context;
import dev.sickle.DeviceType;
import dev.sickle.ErrorCode;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;
import dev.sickle.Platform;
import dev.sickle.SickleException;
import dev.sickle.core.spi.DeviceProperties.MemoryModel;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class DiscoveryTest {
  private final RecordingBackend mixed =
      new RecordingBackend(
          "mixed", MemoryModel.SEPARATE, DeviceType.CPU, DeviceType.GPU, DeviceType.GPU);
  private final RecordingBackend empty = new RecordingBackend("empty", MemoryModel.SEPARATE);
  private final RecordingBackend broken =
      new RecordingBackend("broken", MemoryModel.SEPARATE, DeviceType.GPU);
  private final SickleRuntime runtime = new SickleRuntime(List.of(mixed, empty, broken));

  @Test
  void aFilterStartsOnlyItsBackendAndPicksByTypeAndIndex() {
    Map.of("mixed", "mixed1", "mixed:0", "mixed0", "mixed:cpu", "mixed0", "mixed:gpu:1", "mixed2")
        .forEach((filter, name) -> assertEquals(name, runtime.select(filter).name(), filter));
    assertEquals(List.of("platforms"), mixed.take(""));
    assertEquals(List.of(), broken.take(""));
  }

  @Test
  void aBrokenDriverRemovesOnlyItsOwnPlatformAndAnEmptyOneIsListed() {
    broken.refuse(_ -> true);
    assertEquals(
        List.of("empty", "mixed"), runtime.platforms().stream().map(Platform::name).toList());
    assertEquals(Map.of("broken", "injected: platforms"), runtime.absentBackends());
    Platform hollow = runtime.platforms().getFirst();
    assertFalse(hollow.has(Aspect.USM_DEVICE_ALLOCATIONS));
    assertEquals(List.of(), hollow.extensions());
    assertEquals(
        ErrorCode.INVALID, assertThrows(SickleException.class, hollow::defaultContext).code());
  }

  @Test
  void aContextHasTheCapabilitiesCommonToItsDevices() {
    Context gpuOnly = runtime.context(List.of(runtime.select("mixed:gpu")), null);
    assertEquals(EnumSet.allOf(MemoryOrder.class), gpuOnly.atomicMemoryOrders());
    assertEquals(EnumSet.allOf(MemoryScope.class), gpuOnly.atomicFenceScopes());
    Context all = gpuOnly.platform().defaultContext();
    assertEquals(Set.of(MemoryOrder.RELAXED), all.atomicFenceOrders());
    assertEquals(
        EnumSet.range(MemoryScope.WORK_ITEM, MemoryScope.DEVICE), all.atomicMemoryScopes());
  }
}

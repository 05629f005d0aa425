package dev.sickle.core;

import static dev.sickle.AccessMode.READ;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sickle.AccessMode;
import dev.sickle.Accessor;
import dev.sickle.Buffer;
import dev.sickle.DeviceType;
import dev.sickle.Event;
import dev.sickle.HostAccessor;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.core.spi.DeviceProperties.MemoryModel;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;

/** Two GPUs of one recording backend, and a device of another that shares the host's memory. */
abstract class RecordingFixture {
  final RecordingBackend gpus =
      new RecordingBackend("gpu", MemoryModel.SEPARATE, DeviceType.GPU, DeviceType.GPU);
  final RecordingBackend cpus = new RecordingBackend("cpu", MemoryModel.HOST, DeviceType.CPU);
  final SickleRuntime runtime = new SickleRuntime(List.of(gpus, cpus));
  final Queue gpu = builder("gpu:0").build();
  final Queue cpu = builder("cpu").build();

  final Queue.Builder builder(String filter) {
    return runtime.queueBuilder().device(runtime.select(filter));
  }

  final Queue inNewContext() {
    return runtime.queueBuilder().context(runtime.context(List.of(gpu.device()), null)).build();
  }

  /** Submits a kernel that needs a buffer. */
  static Event use(Queue q, String name, Accessor<IntSpan> accessor) {
    return q.submit(
        h -> {
          h.name(name);
          h.require(accessor);
          h.singleTask(() -> {});
        });
  }

  static Event use(Queue q, Buffer<IntSpan> buffer, AccessMode mode) {
    return use(q, "kernel", buffer.accessor(mode));
  }

  static int[] read(Buffer<IntSpan> buffer) {
    try (HostAccessor<IntSpan> access = buffer.hostAccess(READ)) {
      return access.span().toArray();
    }
  }

  static void eventually(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      LockSupport.parkNanos(1_000_000);
    }
  }

  @AfterEach
  final void theRuntimeKeptToTheSpi() {
    gpu.close();
    cpu.close();
    eventually(() -> gpus.open("signal") + cpus.open("signal") == 0);
    assertEquals(List.of(), gpus.breaches);
    assertEquals(List.of(), cpus.breaches);
  }
}

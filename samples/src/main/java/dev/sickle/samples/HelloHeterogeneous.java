package dev.sickle.samples;

import static dev.sickle.ElementType.CHAR;

import dev.sickle.AsyncHandler;
import dev.sickle.CharSpan;
import dev.sickle.Device;
import dev.sickle.DeviceSelector;
import dev.sickle.DeviceType;
import dev.sickle.Event;
import dev.sickle.Queue;
import java.util.List;

/**
 * Hello world on two queues. The host's queue writes the text into shared memory, the GPU's moves
 * it into device memory and then into host memory, and the host's prints it. Events order the four
 * commands, so the main thread waits only once.
 */
public final class HelloHeterogeneous {
  private HelloHeterogeneous() {}

  static void main() {
    Device host = Device.select(DeviceSelector.host());
    Device gpu =
        Device.select(d -> d.equals(host) ? -1 : Math.max(0, DeviceSelector.best().score(d)));
    if (gpu.type() != DeviceType.GPU) {
      System.out.println("There is no GPU, so the best other device takes its place.");
    }
    System.out.println("Running on " + host.name() + " and " + gpu.name());

    AsyncHandler handler =
        errors -> {
          errors.forEach(error -> System.err.println("A command failed: " + error));
          throw new IllegalStateException(errors.size() + " commands failed");
        };

    char[] text = "Hello World!".toCharArray();
    try (Queue hostQueue = Queue.builder().device(host).asyncHandler(handler).build();
        Queue gpuQueue = Queue.builder().device(gpu).asyncHandler(handler).build()) {
      // All three start zeroed, so the text can only arrive by passing through each.
      CharSpan shared = gpuQueue.mallocShared(CHAR, text.length);
      CharSpan onDevice = gpuQueue.mallocDevice(CHAR, text.length);
      CharSpan onHost = gpuQueue.mallocHost(CHAR, text.length);

      Event written =
          hostQueue.submit(
              h ->
                  h.hostTask(
                      () -> {
                        for (int i = 0; i < text.length; i++) {
                          shared.set(i, text[i]);
                        }
                      }));
      Event moved =
          gpuQueue.submit(
              h -> {
                h.dependsOn(written);
                h.parallelFor(shared.length(), i -> onDevice.set(i, shared.get(i)));
              });
      Event copied =
          gpuQueue.submit(
              h -> {
                h.dependsOn(moved);
                h.copy(onDevice, onHost);
              });
      Event printed =
          hostQueue.submit(
              h -> {
                h.dependsOn(copied);
                h.hostTask(() -> System.out.println(onHost.toArray()));
              });

      printed.awaitAndThrow();
      List.of(shared, onDevice, onHost).forEach(gpuQueue::free);
    }
  }
}

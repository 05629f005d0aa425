package dev.sickle.samples;

import static dev.sickle.ElementType.CHAR;

import dev.sickle.CharSpan;
import dev.sickle.Device;
import dev.sickle.DeviceSelector;
import dev.sickle.Queue;

/** Hello world on the host alone: the kernel runs on the CPU's cores, and needs no driver. */
public final class HelloHost {
  private HelloHost() {}

  static void main() {
    char[] text = "Hello World!".toCharArray();
    try (Queue q = Queue.create(Device.select(DeviceSelector.host()))) {
      System.out.println("Running on " + q.device().name());
      CharSpan greeting = q.mallocHost(CHAR, text.length);

      // A kernel may read the arrays that it captures. It writes through spans.
      q.parallelFor(text.length, i -> greeting.set(i, text[(int) i])).await();

      System.out.println(greeting.toArray());
      q.free(greeting);
    }
  }
}

package dev.sickle.samples;

import static dev.sickle.ElementType.CHAR;

import dev.sickle.CharSpan;
import dev.sickle.Queue;
import dev.sickle.UsmAllocator;

/** Hello world in shared memory, which both the host and the device read and write. */
public final class HelloShared {
  private HelloShared() {}

  static void main() {
    String secret = "Ifmmp!Xpsme\"";
    try (Queue q = Queue.create();
        UsmAllocator shared = UsmAllocator.shared(q)) {
      System.out.println("Running on " + q.device().name());
      CharSpan text = shared.allocate(CHAR, secret.length());
      for (int i = 0; i < secret.length(); i++) {
        text.set(i, secret.charAt(i));
      }

      q.parallelFor(text.length(), i -> text.set(i, (char) (text.get(i) - 1))).await();

      System.out.println(text.toArray());
    }
  }
}

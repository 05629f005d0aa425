package dev.sickle.samples;

import dev.sickle.Buffer;
import dev.sickle.CharSpan;
import dev.sickle.Queue;

/**
 * Hello world with buffers: the command says what it reads and writes, and Sickle moves the data.
 */
public final class HelloBuffers {
  private HelloBuffers() {}

  static void main() {
    char[] backwards = "!dlroW olleH".toCharArray();
    char[] greeting = new char[backwards.length];
    try (Queue q = Queue.create();
        Buffer<CharSpan> source = Buffer.of(backwards);
        Buffer<CharSpan> target = Buffer.of(greeting)) {
      System.out.println("Running on " + q.device().name());
      q.submit(
          h -> {
            CharSpan in = h.read(source);
            CharSpan out = h.write(target);
            h.parallelFor(in.length(), i -> out.set(i, in.get(in.length() - 1 - i)));
          });
    } // Closing a buffer waits for its commands, and brings its array up to date.
    System.out.println(greeting);
  }
}

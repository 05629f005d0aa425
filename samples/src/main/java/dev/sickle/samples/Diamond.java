package dev.sickle.samples;

import static dev.sickle.ElementType.INT;

import dev.sickle.Buffer;
import dev.sickle.DependencyGraph;
import dev.sickle.Device;
import dev.sickle.DeviceSelector;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.Range;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * Four commands in a diamond, on two devices. No event is passed: the order and the transfers
 * follow from the accessors. The graph goes to the file named by the argument, or diamond.dot.
 */
public final class Diamond {
  private static final int N = 8;

  private Diamond() {}

  /** Returns {@code i * i + 2 * i + 1} for each index. */
  static int[] compute(Queue first, Queue second) {
    int[] sums = new int[N];
    try (Buffer<IntSpan> numbers = scratch("numbers");
        Buffer<IntSpan> squares = scratch("squares");
        Buffer<IntSpan> odds = scratch("odds");
        Buffer<IntSpan> result = Buffer.builder(IntSpan.of(sums)).name("result").build()) {
      first.submit(
          h -> {
            h.name("count");
            IntSpan out = h.write(numbers);
            h.parallelFor(N, i -> out.set(i, (int) i));
          });
      // The next two only read what they share, so they run side by side.
      first.submit(
          h -> {
            h.name("square");
            IntSpan in = h.read(numbers);
            IntSpan out = h.write(squares);
            h.parallelFor(N, i -> out.set(i, in.get(i) * in.get(i)));
          });
      second.submit(
          h -> {
            h.name("double and add one");
            IntSpan in = h.read(numbers);
            IntSpan out = h.write(odds);
            h.parallelFor(N, i -> out.set(i, 2 * in.get(i) + 1));
          });
      first.submit(
          h -> {
            h.name("sum");
            IntSpan left = h.read(squares);
            IntSpan right = h.read(odds);
            IntSpan out = h.write(result);
            h.parallelFor(N, i -> out.set(i, left.get(i) + right.get(i)));
          });
    }
    return sums;
  }

  private static Buffer<IntSpan> scratch(String name) {
    return Buffer.builder(INT, Range.of(N)).name(name).build();
  }

  static void main(String[] args) throws IOException {
    Path file = Path.of(args.length > 0 ? args[0] : "diamond.dot");
    Device host = Device.select(DeviceSelector.host());
    // With no driver installed, the other device is host:debug.
    Device other =
        Device.select(d -> d.equals(host) ? -1 : Math.max(0, DeviceSelector.best().score(d)));
    System.out.println("Running on " + host.name() + " and " + other.name());

    try (DependencyGraph graph = DependencyGraph.record();
        Queue first = Queue.create(host);
        Queue second = Queue.create(other)) {
      System.out.println("i * i + 2 * i + 1 = " + Arrays.toString(compute(first, second)));
      Files.writeString(file, graph.toDot());
    }
    System.out.println("Wrote " + file.toAbsolutePath() + ", which `dot -Tpng -O` draws");
  }
}

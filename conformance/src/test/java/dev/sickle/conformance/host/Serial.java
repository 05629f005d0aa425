package dev.sickle.conformance.host;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import dev.sickle.Buffer;
import dev.sickle.ElementType;
import dev.sickle.IntSpan;
import dev.sickle.Kernel3;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.UsmAllocator;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Random;

/** Runs work-items one after another on the JVM, as the oracle for a kernel. */
final class Serial {
  /** A kernel over planes, rows and columns. */
  interface Work {
    Kernel3 on(IntSpan in, IntSpan out);
  }

  private Serial() {}

  /** Compares a kernel with the JVM, on USM, on Java arrays and on the caller's own segments. */
  static void check(Queue q, Range range, int length, Work work) {
    int[] input = new Random(length).ints(length).toArray();
    int[] expected = input.clone();
    Kernel3 serial = work.on(IntSpan.of(input), IntSpan.of(expected));
    for (long i = 0; i < range.size(); i++) {
      long row = i / range.get(2);
      serial.run(row / range.get(1), row % range.get(1), i % range.get(2));
    }
    try (UsmAllocator memory = UsmAllocator.shared(q);
        Arena arena = Arena.ofShared()) {
      IntSpan in = memory.allocate(ElementType.INT, length);
      IntSpan out = memory.allocate(ElementType.INT, length);
      in.segment().copyFrom(MemorySegment.ofArray(input));
      out.segment().copyFrom(in.segment());
      q.parallelFor(range, work.on(in, out)).await();
      assertArrayEquals(expected, out.toArray(), range + " on USM");

      IntSpan own = IntSpan.of(arena.allocateFrom(ValueLayout.JAVA_INT, input));
      try (Buffer<IntSpan> from = Buffer.of(input);
          Buffer<IntSpan> to = Buffer.of(own, Range.of(length))) {
        q.submit(h -> h.parallelFor(range, work.on(h.read(from), h.readWrite(to)))).await();
      }
      assertArrayEquals(expected, own.toArray(), range + " on buffers");
    }
  }
}

package dev.sickle.conformance.runtime;

import static dev.sickle.AccessMode.READ;

import dev.sickle.Buffer;
import dev.sickle.Event;
import dev.sickle.HostAccessor;
import dev.sickle.IntSpan;
import dev.sickle.Kernel1;
import dev.sickle.Queue;

/** One kernel for most of the runtime's tests, since each new one costs a build on every device. */
public final class Mix {
  private Mix() {}

  /** Returns the kernel {@code to[i] = keep * to[i] + take * from[i] + add}. */
  public static Kernel1 kernel(IntSpan to, int keep, IntSpan from, int take, int add) {
    return i -> to.set(i, keep * to.get(i) + take * from.get(i) + add);
  }

  /** Returns the kernel {@code data[i] = factor * data[i] + add}. */
  public static Kernel1 scale(IntSpan data, int factor, int add) {
    return kernel(data, factor, data, 0, add);
  }

  public static Event scale(Queue q, IntSpan data, int factor, int add, Event... after) {
    return q.submit(
        h -> {
          h.dependsOn(after);
          h.parallelFor(data.length(), scale(data, factor, add));
        });
  }

  public static Event scale(Queue q, Buffer<IntSpan> data, int factor, int add) {
    return q.submit(h -> h.parallelFor(data.range().size(), scale(h.readWrite(data), factor, add)));
  }

  /** Submits {@code to[i] += from[i]}. */
  public static Event add(Queue q, Buffer<IntSpan> from, Buffer<IntSpan> to) {
    return q.submit(
        h -> h.parallelFor(to.range().size(), kernel(h.readWrite(to), 1, h.read(from), 1, 0)));
  }

  /** Returns a buffer's contents. */
  public static int[] read(Buffer<IntSpan> buffer) {
    try (HostAccessor<IntSpan> access = buffer.hostAccess(READ)) {
      return access.span().toArray();
    }
  }

  /** Returns the contents of any USM, once the queue's commands are complete. */
  public static int[] read(Queue q, IntSpan span) {
    int[] contents = new int[(int) span.length()];
    q.await();
    q.copy(span, IntSpan.of(contents)).await();
    return contents;
  }
}

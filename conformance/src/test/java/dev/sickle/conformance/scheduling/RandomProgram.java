package dev.sickle.conformance.scheduling;

import static dev.sickle.AccessMode.READ;
import static dev.sickle.AccessMode.READ_WRITE;
import static dev.sickle.AccessMode.WRITE;
import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import dev.sickle.AccessMode;
import dev.sickle.Accessor;
import dev.sickle.Buffer;
import dev.sickle.CommandGroup;
import dev.sickle.Event;
import dev.sickle.Handler;
import dev.sickle.HostAccessor;
import dev.sickle.Id;
import dev.sickle.IntSpan;
import dev.sickle.Kernel1;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.UsmKind;
import dev.sickle.conformance.runtime.Mix;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/** Submits random commands, and does the same to plain arrays one step after another. */
final class RandomProgram {
  private static final int LENGTH = 24;

  private final Random random;
  private final List<Queue> queues;
  private final String name;
  private final List<Data> buffers = new ArrayList<>();
  private final List<Event> events = new ArrayList<>();
  private final List<Runnable> finalChecks = new ArrayList<>();
  private final Map<Queue, Tally> tallies = new HashMap<>();

  private record Data(Buffer<IntSpan> buffer, IntSpan model) {}

  /** Part of a buffer, as a sub-buffer or as a ranged accessor, with the same part of its model. */
  private record Part(Function<AccessMode, Accessor<IntSpan>> accessor, IntSpan model) {
    IntSpan require(Handler h, AccessMode mode) {
      return h.require(accessor.apply(mode));
    }

    IntSpan overwrite(Handler h) {
      return h.require(accessor.apply(WRITE).noInit());
    }
  }

  /** USM, whose commands only events and barriers order. */
  private static final class Tally {
    final IntSpan memory;
    final IntSpan model = IntSpan.of(new int[2]);
    List<Event> last = List.of();

    Tally(IntSpan memory) {
      this.memory = memory;
    }
  }

  RandomProgram(Random random, List<Queue> queues, String name) {
    this.random = random;
    this.queues = queues;
    this.name = name;
    for (int i = 0; i < 4; i++) {
      buffers.add(newBuffer());
    }
  }

  private Data newBuffer() {
    int kind = random.nextInt(4);
    if (kind == 0) {
      return new Data(Buffer.allocate(INT, Range.of(LENGTH)), IntSpan.of(new int[LENGTH]));
    }
    int[] initial = random.ints(LENGTH).toArray();
    int[] host = initial.clone();
    int[] model = initial.clone();
    Buffer.Builder<IntSpan> builder = Buffer.builder(IntSpan.of(host));
    finalChecks.add(() -> assertArrayEquals(kind == 1 ? initial : model, host, name));
    return new Data((kind == 1 ? builder.readOnlyHostData() : builder).build(), IntSpan.of(model));
  }

  void run(int steps) {
    for (int step = 0; step < steps; step++) {
      step(pick(queues));
    }
    for (Data data : buffers) {
      if (random.nextBoolean()) {
        assertArrayEquals(data.model.toArray(), Mix.read(data.buffer), name);
      }
      data.buffer.close();
    }
    tallies.forEach(
        (q, tally) -> assertArrayEquals(tally.model.toArray(), Mix.read(q, tally.memory), name));
    queues.forEach(Queue::close);
    finalChecks.forEach(Runnable::run);
  }

  private <T> T pick(List<T> list) {
    return list.get(random.nextInt(list.size()));
  }

  private Part part(Data data, int length) {
    int offset = random.nextInt(LENGTH - length + 1);
    Function<AccessMode, Accessor<IntSpan>> accessor =
        random.nextInt(3) == 0
            ? mode -> data.buffer.accessor(mode).ranged(Id.of(offset), Range.of(length))
            : data.buffer.subBuffer(offset, length)::accessor;
    return new Part(accessor, data.model.slice(offset, length));
  }

  private void step(Queue q) {
    int length = random.nextInt(3) == 0 ? LENGTH : random.nextInt(LENGTH / 2);
    int first = random.nextInt(buffers.size());
    Part to = part(buffers.get(first), length);
    Part from =
        part(
            buffers.get((first + 1 + random.nextInt(buffers.size() - 1)) % buffers.size()), length);
    int value = random.nextInt();
    switch (random.nextInt(14)) {
      case 0, 1, 2, 3 -> {
        submit(
            q,
            h ->
                h.parallelFor(
                    length,
                    Mix.kernel(to.require(h, READ_WRITE), 3, from.require(h, READ), 5, value)));
        serially(length, Mix.kernel(to.model, 3, from.model, 5, value));
      }
      case 4 -> {
        submit(
            q,
            h ->
                h.parallelFor(
                    length, Mix.kernel(to.overwrite(h), 0, from.require(h, READ), 7, value)));
        serially(length, Mix.kernel(to.model, 0, from.model, 7, value));
      }
      case 5 -> {
        submit(q, h -> h.copy(from.require(h, READ), to.require(h, WRITE)));
        to.model.segment().copyFrom(from.model.segment());
      }
      case 6 -> {
        submit(q, h -> h.fill(to.require(h, WRITE).slice(0, length / 2), value));
        serially(length / 2, Mix.scale(to.model, 0, value));
      }
      case 7 -> hostTask(q, to, from, value);
      case 8 -> hostAccess(q, to, from, value);
      case 9 -> {
        int[] expected = from.model.toArray();
        int[] seen = new int[length];
        submit(q, h -> h.copy(from.require(h, READ), IntSpan.of(seen)));
        finalChecks.add(() -> assertArrayEquals(expected, seen, name));
      }
      case 10 -> submit(q, h -> h.updateHost(from.require(h, READ)));
      case 11 ->
          events.add(
              random.nextBoolean() || events.isEmpty()
                  ? q.barrier()
                  : q.barrier(List.of(pick(events), pick(events))));
      default -> tally(q, value);
    }
  }

  private void hostTask(Queue q, Part to, Part from, int value) {
    long length = to.model.length();
    long delay = random.nextInt(300_000);
    submit(
        q,
        h -> {
          Kernel1 code = Mix.kernel(to.require(h, READ_WRITE), 9, from.require(h, READ), 1, value);
          h.hostTask(
              () -> {
                LockSupport.parkNanos(delay);
                serially(length, code);
              });
        });
    serially(length, Mix.kernel(to.model, 9, from.model, 1, value));
  }

  private void hostAccess(Queue q, Part to, Part other, int value) {
    long length = to.model.length();
    AccessMode mode = pick(List.of(AccessMode.values()));
    try (HostAccessor<IntSpan> access = to.accessor.apply(mode).hostAccess()) {
      submit(
          q,
          h ->
              h.parallelFor(
                  length, Mix.kernel(to.require(h, READ_WRITE), 11, other.require(h, READ), 1, 0)));
      assertArrayEquals(to.model.toArray(), access.span().toArray(), name);
      if (mode != READ) {
        serially(length, Mix.scale(access.span(), 1, value));
        serially(length, Mix.scale(to.model, 1, value));
      }
    }
    serially(length, Mix.kernel(to.model, 11, other.model, 1, 0));
  }

  private void tally(Queue q, int value) {
    Tally tally =
        tallies.computeIfAbsent(
            q, _ -> new Tally(q.malloc(pick(List.of(UsmKind.values())), INT, 2, 4)));
    List<Event> after = tally.last;
    int way = random.nextInt(3);
    if (way > 0) {
      events.add(way == 1 ? q.barrier() : q.barrier(after));
    }
    submit(
        q,
        h -> {
          h.dependsOn(way == 0 ? after : List.of());
          h.parallelFor(2, Mix.scale(tally.memory, 3, value));
        });
    tally.last = List.of(events.getLast());
    serially(2, Mix.scale(tally.model, 3, value));
  }

  private void submit(Queue q, CommandGroup group) {
    List<Event> after =
        events.isEmpty() || random.nextInt(5) > 0 ? List.of() : List.of(pick(events));
    events.add(
        q.submit(
            h -> {
              h.dependsOn(after);
              group.define(h);
            }));
  }

  private static void serially(long count, Kernel1 kernel) {
    for (long i = 0; i < count; i++) {
      kernel.run(i);
    }
  }
}

package dev.sickle.core.device;

import dev.sickle.core.graph.AsyncErrors;
import dev.sickle.core.graph.Batch;
import dev.sickle.core.graph.Outcome;
import dev.sickle.core.graph.Work;
import dev.sickle.core.process.Threads;
import dev.sickle.core.spi.CommandStream;
import dev.sickle.core.spi.Region;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;

/**
 * Runs commands that alternate between Java code and a device, one at a time, with streams of its
 * own. Data passes through a small native buffer, so a driver never sees memory that may move.
 */
final class Courier {
  private static final long LARGEST_PART = 4 << 20;

  private final Executor executor;

  // Only the courier's work touches these.
  private final Map<Site, CommandStream> streams = new HashMap<>();
  private MemorySegment buffer = MemorySegment.NULL;

  Courier(String name) {
    executor = Threads.serial(name);
  }

  /** Returns work whose code may call this courier's other methods. */
  Work work(Consumer<Outcome> code) {
    return Transfers.onHost(executor, code);
  }

  /** Enqueues commands, waits for them, and reports how they went. */
  void run(Site site, Consumer<Batch> commands, Outcome outcome) {
    Batch batch =
        new Batch(streams.computeIfAbsent(site, _ -> site.openStream(false)), List.of(), false);
    try {
      commands.accept(batch);
    } finally {
      batch.finish(outcome);
    }
  }

  /** Runs copies or fills, and throws what the driver met. */
  void run(Site site, Consumer<Batch> commands) {
    Outcome outcome = new Outcome();
    run(site, commands, outcome);
    if (outcome.loss() != null) {
      AsyncErrors.throwAll(List.of(outcome.loss()));
    }
  }

  void upload(Site site, MemorySegment from, Store to, long offset) {
    for (long done = 0; done < from.byteSize(); done += LARGEST_PART) {
      MemorySegment part = buffer(from.byteSize() - done);
      part.copyFrom(from.asSlice(done, part.byteSize()));
      Region target = to.region(offset + done, part.byteSize());
      run(site, batch -> batch.copy(new Region.Host(part), target));
    }
  }

  /** Hands over the bytes in parts, each with its distance from the first byte. */
  void download(
      Site site, Store from, long offset, long byteSize, ObjLongConsumer<MemorySegment> reader) {
    for (long done = 0; done < byteSize; done += LARGEST_PART) {
      MemorySegment part = buffer(byteSize - done);
      Region source = from.region(offset + done, part.byteSize());
      run(site, batch -> batch.copy(source, new Region.Host(part)));
      reader.accept(part, done);
    }
  }

  private MemorySegment buffer(long wanted) {
    long size = Math.min(wanted, LARGEST_PART);
    if (buffer.byteSize() < size) {
      buffer = Arena.ofAuto().allocate(Math.min(2 * size, LARGEST_PART), Site.ALIGNMENT);
    }
    return buffer.asSlice(0, size);
  }
}

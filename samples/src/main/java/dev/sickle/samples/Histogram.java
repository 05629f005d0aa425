package dev.sickle.samples;

import static dev.sickle.ElementType.INT;

import dev.sickle.Buffer;
import dev.sickle.ByteSpan;
import dev.sickle.IntSpan;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;
import dev.sickle.NdRange;
import dev.sickle.Queue;
import java.util.Locale;
import java.util.Random;

/**
 * Counts how often each byte occurs. A work-group counts in local memory, where atomics are cheap,
 * and adds to the global counts only once.
 */
public final class Histogram {
  private static final int BINS = 256;
  private static final int GROUP_SIZE = 64;
  private static final int GROUPS = 32;

  private Histogram() {}

  static int[] count(Queue q, byte[] bytes) {
    int[] histogram = new int[BINS];
    try (Buffer<ByteSpan> data = Buffer.of(bytes);
        Buffer<IntSpan> counts = Buffer.of(histogram)) {
      q.submit(
          h -> {
            ByteSpan in = h.read(data);
            IntSpan total = h.readWrite(counts);
            h.parallelFor(
                NdRange.of(GROUPS * GROUP_SIZE, GROUP_SIZE),
                item -> {
                  IntSpan local = item.group().localMemory(INT, BINS); // It starts zeroed.
                  for (long i = item.globalId(0); i < in.length(); i += item.globalRange(0)) {
                    int bin = Byte.toUnsignedInt(in.get(i));
                    local.atomic(bin, MemoryOrder.RELAXED, MemoryScope.WORK_GROUP).fetchAdd(1);
                  }
                  item.barrier();
                  for (long bin = item.localId(0); bin < BINS; bin += GROUP_SIZE) {
                    total.atomic(bin).fetchAdd(local.get(bin));
                  }
                });
          });
    }
    return histogram;
  }

  static void main() {
    Random dice = new Random(1);
    byte[] rolls = new byte[360_000];
    for (int i = 0; i < rolls.length; i++) {
      rolls[i] = (byte) (dice.nextInt(1, 7) + dice.nextInt(1, 7));
    }
    try (Queue q = Queue.create()) {
      System.out.println("Running on " + q.device().name());
      int[] counts = count(q, rolls);
      System.out.println("The sum of two dice, in " + rolls.length + " rolls:");
      for (int sum = 2; sum <= 12; sum++) {
        System.out.printf(
            Locale.ROOT, "%2d %6d %s%n", sum, counts[sum], "#".repeat(counts[sum] / 1500));
      }
    }
  }
}

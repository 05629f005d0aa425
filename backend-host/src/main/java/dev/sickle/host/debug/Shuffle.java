package dev.sickle.host.debug;

import java.util.PrimitiveIterator;

/** The numbers below a count, each once, in an order that a seed decides. It stores no list. */
final class Shuffle implements PrimitiveIterator.OfLong {
  private final long count;
  private final long key;
  private final long mask;
  private final int shift;
  private long given;

  Shuffle(long count, long key) {
    int bits = Long.SIZE - Long.numberOfLeadingZeros(Math.max(count - 1, 1));
    this.count = count;
    this.key = key;
    this.mask = -1L >>> -bits;
    this.shift = (bits + 1) / 2;
  }

  @Override
  public boolean hasNext() {
    return given < count;
  }

  @Override
  public long nextLong() {
    // Each step permutes the numbers up to the mask, so following one's cycle comes back in range.
    long x = given++;
    do {
      for (int round = 0; round < 4; round++) {
        x = ((x + Long.rotateLeft(key, 16 * round)) * 0x9E3779B97F4A7C15L) & mask;
        x ^= x >>> shift;
      }
    } while (x >= count);
    return x;
  }
}

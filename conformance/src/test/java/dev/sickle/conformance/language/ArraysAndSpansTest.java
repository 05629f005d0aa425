package dev.sickle.conformance.language;

import static dev.sickle.ElementType.BOOLEAN;
import static dev.sickle.ElementType.BYTE;
import static dev.sickle.ElementType.CHAR;
import static dev.sickle.ElementType.FLOAT;
import static dev.sickle.ElementType.INT;
import static dev.sickle.ElementType.LONG;
import static dev.sickle.ElementType.SHORT;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import dev.sickle.BooleanSpan;
import dev.sickle.ByteSpan;
import dev.sickle.CharSpan;
import dev.sickle.FloatSpan;
import dev.sickle.IntSpan;
import dev.sickle.Kernel1;
import dev.sickle.LongSpan;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.ShortSpan;
import dev.sickle.conformance.harness.DeviceTest;
import java.util.Random;
import java.util.stream.LongStream;

class ArraysAndSpansTest {
  private static final int[] PRIMES = {2, 3, 5, 7, 11, 13, 17, 19};
  private static final byte[] BYTES = {-128, -1, 0, 127};
  private static final char[] CHARS = {'a', 0x8000, 0xFFFF};
  private static final boolean[] FLAGS = {true, false, false, true};
  private static final float[] WEIGHTS = {0.45f, -0f, Float.NaN, Float.NEGATIVE_INFINITY};
  private static final long[] POWERS = LongStream.iterate(1, p -> p * -21).limit(17).toArray();

  @DeviceTest
  void privateArraysStartZeroedAndBelongToOneWorkItem(Queue q) {
    Oracle.ints(
        q,
        Edges.SMALL,
        (a, b, out) -> {
          float[] ones = new float[8];
          float sum = 0;
          for (int i = 0; i < ones.length; i++) {
            ones[i] += 1;
          }
          for (float one : ones) {
            sum += one;
          }

          long fresh = 0;
          for (int i = 0; i < a; i++) {
            long[] again = new long[4];
            again[(i + b) & 3] += i;
            fresh += again[b & 3];
          }

          int[] sorted = {a, b, 5, a - b, a * b};
          sort(sorted);
          int[] other = new int[3];
          int[] either = a < b ? sorted : other;
          either[1] += 100;

          byte[] bytes = new byte[2];
          short[] shorts = {(short) (a * 5000), -1};
          char[] chars = new char[2];
          boolean[] flags = new boolean[3];
          bytes[a & 1] = (byte) (b * 30);
          chars[b & 1]--;
          flags[Math.floorMod(a, 3)] = b > 2;
          return out.put(sum)
              .put(fresh)
              .put(sorted[0])
              .put(sorted[1])
              .put(sorted[4])
              .put(other[1])
              .put(either.length)
              .put(bytes[b & 1])
              .put(shorts[b & 1])
              .put(chars[a & 1])
              .put(flags[b & 1]);
        });
  }

  private static void sort(int[] values) {
    for (int i = 1; i < values.length; i++) {
      int moved = values[i];
      int j = i;
      for (; j > 0 && values[j - 1] > moved; j--) {
        values[j] = values[j - 1];
      }
      values[j] = moved;
    }
  }

  @DeviceTest
  void constantTablesAreIndexedByAnyValue(Queue q) {
    Oracle.ints(
        q,
        Edges.SMALL,
        (a, b, out) -> {
          int below = 0;
          for (int prime : PRIMES) {
            below += prime < a + b ? 1 : 0;
          }
          return out.put(PRIMES[a & 7])
              .put(PRIMES[3])
              .put(PRIMES.length)
              .put(below)
              .put(BYTES[b & 3])
              .put(CHARS[Math.floorMod(a, 3)])
              .put(FLAGS[a & 3])
              .put(WEIGHTS[b & 3])
              .put(POWERS[a + 2])
              .put(a >= 0 && a < PRIMES.length ? PRIMES[a] : -1);
        });
  }

  @DeviceTest
  void spansOfEveryTypeAreLoadedAndStoredUnderDivergence(Queue q) {
    int n = 77;
    Columns device = Columns.of(q, n);
    Columns jvm = Columns.of(q, n);
    q.parallelFor(n, device).await();
    LongStream.range(0, n).forEach(jvm::run);
    assertArrayEquals(jvm.bytes.toArray(), device.bytes.toArray());
    assertArrayEquals(jvm.shorts.toArray(), device.shorts.toArray());
    assertArrayEquals(jvm.chars.toArray(), device.chars.toArray());
    assertArrayEquals(jvm.flags.toArray(), device.flags.toArray());
    assertArrayEquals(jvm.ints.toArray(), device.ints.toArray());
    assertArrayEquals(jvm.longs.toArray(), device.longs.toArray());
    assertArrayEquals(jvm.floats.toArray(), device.floats.toArray());
  }

  /** Each span's first half is read at scattered places, and its second half is written. */
  private record Columns(
      int n,
      ByteSpan bytes,
      ShortSpan shorts,
      CharSpan chars,
      BooleanSpan flags,
      IntSpan ints,
      LongSpan longs,
      FloatSpan floats)
      implements Kernel1 {
    static Columns of(Queue q, int n) {
      long length = 2L * n;
      Columns c =
          new Columns(
              n,
              q.mallocShared(BYTE, length),
              q.mallocShared(SHORT, length),
              q.mallocShared(CHAR, length),
              q.mallocShared(BOOLEAN, length),
              q.mallocShared(INT, length),
              q.mallocShared(LONG, length),
              q.mallocShared(FLOAT, length));
      Random random = new Random(1);
      for (int i = 0; i < length; i++) {
        c.bytes.set(i, (byte) random.nextInt());
        c.shorts.set(i, (short) random.nextInt());
        c.chars.set(i, (char) random.nextInt());
        c.flags.set(i, random.nextBoolean());
        c.ints.set(i, random.nextInt());
        c.longs.set(i, random.nextLong());
        c.floats.set(i, random.nextFloat());
      }
      return c;
    }

    @Override
    public void run(long i) {
      long far = i * 31 % n;
      if (flags.get(i)) {
        bytes.set(n + i, (byte) (bytes.get(i) >> 1));
        shorts.set(n + far, (short) (shorts.get(i) / 3 + bytes.get(far)));
        longs.set(2L * n - 1 - i, longs.get(n - 1 - i) + chars.get(i));
      } else if (flags.get(far)) {
        chars.set(n + i, (char) (chars.get(far) >> 1));
        floats.slice(n, n).set(i, floats.get(far) * shorts.get(far));
        return;
      }
      flags.set(n + i, bytes.get(i) < 0);
      IntSpan half = ints.get(i) < 0 ? ints.slice(0, i + 1) : ints.slice(i, n - i);
      ints.reshape(Range.of(2, n)).set(1, i, half.get(half.length() / 2));
    }
  }
}

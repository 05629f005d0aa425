package dev.sickle.conformance.math;

import static dev.sickle.ElementType.LONG;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import dev.sickle.IntMath;
import dev.sickle.LongSpan;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.conformance.harness.DeviceTest;
import java.math.BigInteger;
import java.util.List;
import java.util.function.UnaryOperator;

class IntMathTest {
  private static final int FUNCTIONS = 9;

  @DeviceTest
  @SuppressWarnings("UnnecessaryLongToIntConversion") // The int functions get the low halves.
  void resultsAreThoseOfUnboundedArithmetic(Queue q) {
    long[] values = {
      0,
      1,
      -1,
      2,
      -7,
      46_341,
      Integer.MAX_VALUE,
      Integer.MIN_VALUE,
      3_037_000_500L,
      Long.MAX_VALUE,
      Long.MIN_VALUE
    };
    int n = values.length;
    LongSpan out = q.mallocShared(LONG, 2L * FUNCTIONS * n * n * n);
    q.parallelFor(
            Range.of(n, n, n),
            (i, j, k) -> {
              long at = ((i * n + j) * n + k) * 2 * FUNCTIONS;
              long x = values[(int) i];
              long y = values[(int) j];
              long z = values[(int) k];
              ofInts((int) x, (int) y, (int) z, out.slice(at, FUNCTIONS));
              ofLongs(x, y, z, out.slice(at + FUNCTIONS, FUNCTIONS));
            })
        .await();
    long at = 0;
    for (long x : values) {
      for (long y : values) {
        for (long z : values) {
          String arguments = x + ", " + y + ", " + z;
          assertArrayEquals(
              expected((int) x, (int) y, (int) z, 32),
              out.slice(at, FUNCTIONS).toArray(),
              arguments);
          assertArrayEquals(
              expected(x, y, z, 64), out.slice(at + FUNCTIONS, FUNCTIONS).toArray(), arguments);
          at += 2 * FUNCTIONS;
        }
      }
    }
  }

  private static void ofInts(int x, int y, int z, LongSpan out) {
    out.set(0, IntMath.absDiff(x, y));
    out.set(1, IntMath.addSat(x, y));
    out.set(2, IntMath.subSat(x, y));
    out.set(3, IntMath.hadd(x, y));
    out.set(4, IntMath.rhadd(x, y));
    out.set(5, IntMath.mulHi(x, y));
    out.set(6, IntMath.madHi(x, y, z));
    out.set(7, IntMath.madSat(x, y, z));
    out.set(8, IntMath.bitselect(x, y, z));
  }

  private static void ofLongs(long x, long y, long z, LongSpan out) {
    out.set(0, IntMath.absDiff(x, y));
    out.set(1, IntMath.addSat(x, y));
    out.set(2, IntMath.subSat(x, y));
    out.set(3, IntMath.hadd(x, y));
    out.set(4, IntMath.rhadd(x, y));
    out.set(5, IntMath.mulHi(x, y));
    out.set(6, IntMath.madHi(x, y, z));
    out.set(7, IntMath.madSat(x, y, z));
    out.set(8, IntMath.bitselect(x, y, z));
  }

  private static long[] expected(long a, long b, long c, int bits) {
    BigInteger x = BigInteger.valueOf(a);
    BigInteger y = BigInteger.valueOf(b);
    BigInteger z = BigInteger.valueOf(c);
    BigInteger min = BigInteger.ONE.shiftLeft(bits - 1).negate();
    UnaryOperator<BigInteger> saturate = v -> v.max(min).min(min.not());
    return List.of(
            x.subtract(y).abs(),
            saturate.apply(x.add(y)),
            saturate.apply(x.subtract(y)),
            x.add(y).shiftRight(1),
            x.add(y).add(BigInteger.ONE).shiftRight(1),
            x.multiply(y).shiftRight(bits),
            x.multiply(y).shiftRight(bits).add(z),
            saturate.apply(x.multiply(y).add(z)),
            x.xor(x.xor(y).and(z)))
        .stream()
        .mapToLong(v -> bits == 32 ? v.intValue() : v.longValue())
        .toArray();
  }
}

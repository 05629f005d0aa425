package dev.sickle.conformance.language;

import dev.sickle.Queue;
import dev.sickle.conformance.harness.DeviceTest;

@SuppressWarnings({
  "NarrowCalculation",
  "UnnecessaryLongToIntConversion"
}) // Overflow and narrowing are the cases.
class IntegerArithmeticTest {
  @DeviceTest
  void intOperatorsGiveTheJvmsBits(Queue q) {
    Oracle.ints(
        q,
        Edges.INTS,
        (a, b, out) -> {
          int divisor = b == 0 ? 1 : b;
          return out.put(a + b)
              .put(a - b)
              .put(a * b)
              .put(-a)
              .put(~a)
              .put(a / divisor)
              .put(a % divisor)
              .put(a / 7)
              .put(a % 7)
              .put(a / -8)
              .put(a % 8)
              .put(a / -1)
              .put(a % -1)
              .put(a / Integer.MIN_VALUE)
              .put(a & b)
              .put(a | b)
              .put(a ^ b)
              .put(a << b)
              .put(a >> b)
              .put(a >>> b)
              .put(1 << a)
              .put(a >>> -b)
              .put((a * a) >> 20)
              .put(a < b)
              .put(a <= b)
              .put(a > b)
              .put(a >= b)
              .put(a == b)
              .put(a != b)
              // C compilers fold these, for they take signed overflow to be impossible.
              .put(a + 1 > a)
              .put(a - b < 0)
              .put(a * 2 / 2)
              .put(-a < 0)
              .put(Math.abs(a) < 0)
              .put(a * a >= 0)
              .put((byte) a)
              .put((short) a)
              .put((char) a)
              .put((long) a * b)
              .put(a & 0xFFFFFFFFL)
              .put((float) a);
        });
  }

  @DeviceTest
  void longOperatorsGiveTheJvmsBits(Queue q) {
    Oracle.longs(
        q,
        Edges.LONGS,
        (a, b, out) -> {
          long divisor = b == 0 ? 1 : b;
          return out.put(a + b)
              .put(a - b)
              .put(a * b)
              .put(-a)
              .put(~a)
              .put(a / divisor)
              .put(a % divisor)
              .put(a / 7)
              .put(a % 7)
              .put(a / -8)
              .put(a % (1L << 32))
              .put(a / -1)
              .put(a % -1)
              .put(a / Long.MIN_VALUE)
              .put(a & b)
              .put(a | b)
              .put(a ^ b)
              .put(a << b)
              .put(a >> b)
              .put(a >>> b)
              .put(1L << a)
              .put((int) a << b)
              .put(a < b)
              .put(a <= b)
              .put(a > b)
              .put(a >= b)
              .put(a == b)
              .put(a != b)
              .put(a + 1 > a)
              .put(a - b < 0)
              .put(a * 2 / 2)
              .put(Math.abs(a) < 0)
              .put((byte) a)
              .put((short) a)
              .put((char) a)
              .put((int) a)
              .put((int) (a >>> 32))
              .put((float) a);
        });
  }

  @DeviceTest
  void narrowTypesAndBooleansFollowJavasPromotions(Queue q) {
    Oracle.ints(q, Edges.INTS, IntegerArithmeticTest::narrow);
  }

  @SuppressWarnings({
    "NarrowingCompoundAssignment",
    "ShortCircuitBoolean",
    "lossy-conversions"
  }) // They are the cases.
  private static Row narrow(int a, int b, Row out) {
    byte tiny = (byte) a;
    short half = (short) a;
    char letter = (char) a;
    Row row =
        out.put((float) (((tiny & 0xFF) >> 4) - 8))
            .put(tiny * half)
            .put(letter - half)
            .put(tiny >>> 1)
            .put((char) tiny)
            .put((byte) letter)
            .put(-letter)
            .put(tiny == letter);
    tiny += b;
    tiny >>>= 1;
    half *= b;
    half++;
    letter -= b;
    letter--;
    int counted = a;
    counted += 1000;
    counted -= 40000;
    int both = counted++ + ++counted;
    boolean p = a < b;
    boolean r = (a & 1) == 0;
    return row.put(tiny)
        .put(half)
        .put(letter)
        .put(both)
        .put(counted)
        .put(p & r)
        .put(p | r)
        .put(p ^ r)
        .put(p == r)
        .put(!p && r)
        .put(p ? !r : b > 0)
        .put(Boolean.compare(p, r))
        .put(Byte.toUnsignedInt(tiny))
        .put(Short.toUnsignedInt(half))
        .put(Short.reverseBytes(half))
        .put(Character.reverseBytes(letter));
  }

  @DeviceTest
  void theMethodsOnIntsGiveTheJvmsBits(Queue q) {
    Oracle.ints(
        q,
        Edges.INTS,
        (a, b, out) -> {
          int divisor = b == 0 ? 1 : b;
          return out.put(Math.min(a, b))
              .put(Math.max(a, b))
              .put(Math.abs(a))
              .put(Math.floorDiv(a, divisor))
              .put(Math.floorMod(a, divisor))
              .put(Math.ceilDiv(a, divisor))
              .put(Math.ceilMod(a, divisor))
              .put(Math.clamp(a, -5, 300))
              .put(Math.multiplyFull(a, b))
              .put(Math.addExact(a >> 1, b >> 1))
              .put(Math.multiplyExact(a >> 16, b >> 17))
              .put(Integer.bitCount(a))
              .put(Integer.numberOfLeadingZeros(a))
              .put(Integer.numberOfTrailingZeros(a))
              .put(Integer.highestOneBit(a))
              .put(Integer.lowestOneBit(a))
              .put(Integer.reverse(a))
              .put(Integer.reverseBytes(a))
              .put(Integer.rotateLeft(a, b))
              .put(Integer.rotateRight(a, b))
              .put(Integer.compress(a, b))
              .put(Integer.expand(a, b))
              .put(Integer.signum(a))
              .put(Integer.compare(a, b))
              .put(Integer.compareUnsigned(a, b))
              .put(Integer.divideUnsigned(a, divisor))
              .put(Integer.remainderUnsigned(a, divisor))
              .put(Integer.toUnsignedLong(a))
              .put(Integer.sum(a, b))
              .put(Integer.max(a, b));
        });
  }

  @DeviceTest
  void theMethodsOnLongsGiveTheJvmsBits(Queue q) {
    Oracle.longs(
        q,
        Edges.LONGS,
        (a, b, out) -> {
          long divisor = b == 0 ? 1 : b;
          return out.put(Math.min(a, b))
              .put(Math.max(a, b))
              .put(Math.abs(a))
              .put(Math.floorDiv(a, divisor))
              .put(Math.floorMod(a, divisor))
              .put(Math.floorMod(a, 10))
              .put(Math.ceilDiv(a, divisor))
              .put(Math.clamp(a, -5L, 1L << 40))
              .put(Math.multiplyHigh(a, b))
              .put(Math.unsignedMultiplyHigh(a, b))
              .put(Math.subtractExact(a >> 2, b >> 2))
              .put(Math.multiplyExact(a >> 32, b >> 33))
              .put(Math.toIntExact(a >> 32))
              .put(Long.bitCount(a))
              .put(Long.numberOfLeadingZeros(a))
              .put(Long.numberOfTrailingZeros(a))
              .put(Long.highestOneBit(a))
              .put(Long.lowestOneBit(a))
              .put(Long.reverse(a))
              .put(Long.reverseBytes(a))
              .put(Long.rotateLeft(a, (int) b))
              .put(Long.rotateRight(a, (int) b))
              .put(Long.compress(a, b))
              .put(Long.expand(a, b))
              .put(Long.signum(a))
              .put(Long.compare(a, b))
              .put(Long.compareUnsigned(a, b))
              .put(Long.divideUnsigned(a, divisor))
              .put(Long.remainderUnsigned(a, divisor))
              .put(Long.hashCode(a));
        });
  }
}

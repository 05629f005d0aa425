package dev.sickle.conformance.usm;

import static dev.sickle.ElementType.BFLOAT16;
import static dev.sickle.ElementType.BOOLEAN;
import static dev.sickle.ElementType.BYTE;
import static dev.sickle.ElementType.CHAR;
import static dev.sickle.ElementType.DOUBLE;
import static dev.sickle.ElementType.FLOAT;
import static dev.sickle.ElementType.HALF;
import static dev.sickle.ElementType.INT;
import static dev.sickle.ElementType.LONG;
import static dev.sickle.ElementType.SHORT;
import static dev.sickle.conformance.runtime.Checks.assertCode;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.sickle.ElementType;
import dev.sickle.ErrorCode;
import dev.sickle.Event;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.SickleException;
import dev.sickle.Span;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.runtime.Gate;
import dev.sickle.conformance.runtime.Mix;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.List;
import java.util.Random;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

class CopyAndFillTest {
  record Odd(byte a, short b, int c, float d) {}

  record Pair(int a, int b) {}

  private static List<IntSpan> places(Queue q, int count) {
    return List.of(
        q.mallocDevice(INT, count),
        q.mallocHost(INT, count),
        q.mallocShared(INT, count),
        IntSpan.of(new int[count]),
        IntSpan.of(Arena.ofAuto().allocate(ValueLayout.JAVA_INT, count)));
  }

  @DeviceTest
  void copiesGoBetweenAllKindsOfMemory(Queue q) {
    int salt = 0;
    for (IntSpan from : places(q, 9)) {
      for (IntSpan to : places(q, 9)) {
        salt += 10;
        q.copy(IntSpan.of(IntStream.range(salt, salt + 9).toArray()), from).await();
        q.fill(to, -1).await();
        q.copy(from.slice(2, 3), to.slice(5, 4)).await();
        assertArrayEquals(
            new int[] {-1, -1, -1, -1, -1, salt + 2, salt + 3, salt + 4, -1}, Mix.read(q, to));
      }
    }
  }

  @DeviceTest
  void aLargeArrayGoesThereAndBack(Queue q) {
    int[] data = new Random(2).ints(2_500_001).toArray();
    IntSpan device = q.mallocDevice(INT, data.length);
    q.copy(IntSpan.of(data), device);
    assertArrayEquals(data, Mix.read(q, device));
    q.free(device);
  }

  @DeviceTest
  void aCopyReadsAnArrayWhenItRunsAndNotAtSubmit(Queue q) {
    int[] array = new int[1];
    IntSpan device = q.mallocDevice(INT, 1);
    try (Gate gate = new Gate(q)) {
      q.submit(
          h -> {
            h.dependsOn(gate.event());
            h.copy(IntSpan.of(array), device);
          });
      array[0] = 4;
    }
    assertArrayEquals(new int[] {4}, Mix.read(q, device));
  }

  @DeviceTest
  void badCopiesAreRefused(Queue q) {
    IntSpan data = q.mallocShared(INT, 8);
    int[] array = new int[8];
    assertCode(ErrorCode.INVALID, () -> q.copy(data, data.slice(0, 0)));
    assertCode(ErrorCode.INVALID, () -> q.<Span>copy(data, q.mallocShared(FLOAT, 8)));
    assertCode(ErrorCode.INVALID, "overlap", () -> q.copy(data.slice(0, 4), data.slice(3, 4)));
    assertCode(
        ErrorCode.INVALID, "overlap", () -> q.copy(IntSpan.of(data.slice(3, 4).segment()), data));
    assertCode(
        ErrorCode.INVALID,
        "overlap",
        () -> q.copy(IntSpan.of(array).slice(1, 2), IntSpan.of(array)));
    assertCode(
        ErrorCode.INVALID,
        "read-only",
        () -> q.copy(data, IntSpan.of(MemorySegment.ofArray(array).asReadOnly())));
    q.copy(data.slice(0, 4), data.slice(4, 4));
  }

  @DeviceTest
  void aConfinedSegmentCanBeReadButNotWritten(Queue q) {
    IntSpan device = q.mallocDevice(INT, 2);
    try (Arena arena = Arena.ofConfined()) {
      IntSpan confined = IntSpan.of(arena.allocateFrom(ValueLayout.JAVA_INT, 1, 2, 3));
      q.copy(confined.slice(1, 2), device);
      assertCode(ErrorCode.INVALID, "confined", () -> q.copy(device, confined));
    }
    assertArrayEquals(new int[] {2, 3}, Mix.read(q, device));
  }

  @DeviceTest
  void anArenaClosedUnderACopyIsAnErrorAndNoCrash(Queue q) {
    IntSpan device = q.mallocDevice(INT, 1 << 18);
    try (Gate gate = new Gate(q);
        Arena arena = Arena.ofShared()) {
      IntSpan target = IntSpan.of(arena.allocate(ValueLayout.JAVA_INT, 1 << 18));
      q.submit(
          h -> {
            h.dependsOn(gate.event());
            h.copy(device, target);
          });
    }
    assertThrows(SickleException.class, q::await);
  }

  @DeviceTest
  void fillSetsEveryElementOfItsSpanAndNoOther(Queue q) {
    check(q, BYTE, s -> q.fill(s, (byte) -3), (s, i) -> s.set(i, (byte) -3));
    check(q, SHORT, s -> q.fill(s, (short) -300), (s, i) -> s.set(i, (short) -300));
    check(q, CHAR, s -> q.fill(s, 'x'), (s, i) -> s.set(i, 'x'));
    check(q, INT, s -> q.fill(s, 0x01020102), (s, i) -> s.set(i, 0x01020102));
    check(q, INT, s -> q.memset(s, 0x1ab), (s, i) -> s.set(i, 0xabababab));
    check(q, LONG, s -> q.fill(s, -5L << 33), (s, i) -> s.set(i, -5L << 33));
    check(q, FLOAT, s -> q.fill(s, -0f), (s, i) -> s.set(i, -0f));
    check(q, DOUBLE, s -> q.fill(s, Math.PI), (s, i) -> s.set(i, Math.PI));
    check(q, BOOLEAN, s -> q.fill(s, true), (s, i) -> s.set(i, true));
    check(q, HALF, s -> q.fill(s, 0.1f), (s, i) -> s.set(i, 0.1f));
    check(q, BFLOAT16, s -> q.fill(s, 0.1f), (s, i) -> s.set(i, 0.1f));
    Odd odd = new Odd((byte) 1, (short) 2, 3, 4);
    check(q, ElementType.of(Odd.class), s -> q.fill(s, odd), (s, i) -> s.set(i, odd));
    Pair pair = new Pair(1, 2);
    check(q, ElementType.of(Pair.class), s -> q.fill(s, pair), (s, i) -> s.set(i, pair));
  }

  @SuppressWarnings("unchecked") // A slice has its span's type.
  private static <S extends Span> void check(
      Queue q, ElementType<S> type, Function<S, Event> fill, BiConsumer<S, Integer> store) {
    Supplier<S> blank = () -> type.view(Arena.ofAuto().allocate(13 * type.byteSize(), 8));
    S expected = blank.get();
    IntStream.range(1, 12).forEach(i -> store.accept(expected, i));
    for (S data : List.of(q.mallocDevice(type, 13), q.mallocShared(type, 13), blank.get())) {
      fill.apply((S) data.slice(1, 11)).await();
      S actual = blank.get();
      q.copy(data, actual).await();
      assertEquals(-1, expected.segment().mismatch(actual.segment()), type::toString);
    }
  }
}

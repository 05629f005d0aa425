package dev.sickle.conformance.buffers;

import static dev.sickle.AccessMode.READ;
import static dev.sickle.AccessMode.READ_WRITE;
import static dev.sickle.AccessMode.WRITE;
import static dev.sickle.ElementType.INT;
import static dev.sickle.conformance.runtime.Checks.assertCode;
import static dev.sickle.conformance.runtime.Checks.assertHeld;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.Accessor;
import dev.sickle.Buffer;
import dev.sickle.ErrorCode;
import dev.sickle.Event;
import dev.sickle.HostAccessor;
import dev.sickle.Id;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.runtime.Mix;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.function.Executable;

class AccessorTest {
  @DeviceTest
  void writeKeepsOldContentsAndNoInitDropsOnlyItsRange(Queue q) {
    int[] data = {1, 2, 3, 4, 5};
    try (Buffer<IntSpan> buffer = Buffer.of(data)) {
      q.submit(
          h ->
              h.parallelFor(
                  2,
                  Mix.scale(
                      h.require(buffer.accessor(WRITE).ranged(Id.of(2), Range.of(2)).noInit()),
                      0,
                      8)));
      Mix.read(buffer);
      q.submit(h -> h.parallelFor(1, Mix.scale(h.write(buffer), 0, 9)));
      assertCode(ErrorCode.INVALID, buffer.accessor(READ)::noInit);
    }
    assertArrayEquals(new int[] {9, 2, 8, 8, 5}, data);
  }

  @DeviceTest
  void modesOnOneBufferMerge(Queue q) {
    int[] data = {1, 2};
    try (Buffer<IntSpan> buffer = Buffer.builder(IntSpan.of(data)).readOnlyHostData().build()) {
      q.submit(
          h ->
              h.parallelFor(
                  2,
                  Mix.kernel(h.require(buffer.accessor(WRITE).noInit()), 0, h.read(buffer), 5, 0)));
      assertArrayEquals(new int[] {5, 10}, Mix.read(buffer));
    }
  }

  @DeviceTest
  void indexZeroOfARangedAccessorIsTheElementAtItsOffset(Queue q) {
    int[] data = IntStream.range(0, 60).toArray();
    int[] expected = data.clone();
    int[] box = {26, 27, 31, 32, 46, 47, 51, 52};
    Arrays.stream(box).forEach(i -> expected[i] = -2 * i);
    try (Buffer<IntSpan> buffer = Buffer.of(IntSpan.of(data), Range.of(3, 4, 5))) {
      Accessor<IntSpan> part =
          buffer.accessor(READ_WRITE).ranged(Id.of(1, 1, 1), Range.of(2, 2, 2));
      try (HostAccessor<IntSpan> access = part.hostAccess()) {
        assertArrayEquals(box, access.span().toArray());
        assertEquals(47, access.span().get(1, 0, 1));
        assertThrows(IndexOutOfBoundsException.class, () -> access.span().get(0, 0, 2));
        assertCode(ErrorCode.INVALID, access.span()::segment);
      }
      q.submit(
          h -> {
            IntSpan span = h.require(part);
            h.parallelFor(
                span.shape(),
                (z, y, x) ->
                    span.set(z, y, x, span.get(z, y, x) - 3 * span.get(4 * z + 2 * y + x)));
          });
      assertCode(
          ErrorCode.INVALID, "dimension 1", () -> part.ranged(Id.of(0, 3, 0), Range.of(1, 2, 1)));
      assertCode(ErrorCode.INVALID, () -> part.ranged(Id.of(0), Range.of(1)));
    }
    assertArrayEquals(expected, data);
  }

  @DeviceTest
  void copiesAndFillsFollowARangedAccessorsRows(Queue q) {
    int[] data = new int[12];
    int[] out = new int[4];
    try (Buffer<IntSpan> buffer = Buffer.of(IntSpan.of(data), Range.of(3, 4))) {
      BiFunction<Integer, Integer, Accessor<IntSpan>> square =
          (y, x) -> buffer.accessor(READ_WRITE).ranged(Id.of(y, x), Range.of(2, 2));
      q.submit(h -> h.copy(IntSpan.of(new int[] {1, 2, 3, 4}), h.require(square.apply(0, 0))));
      q.submit(h -> h.copy(h.require(square.apply(0, 0)), h.require(square.apply(0, 2))));
      q.submit(h -> h.fill(h.require(square.apply(1, 1)), 9));
      q.submit(h -> h.copy(h.require(square.apply(0, 2)), IntSpan.of(out)));
      assertCode(
          ErrorCode.INVALID,
          "overlap",
          () ->
              q.submit(h -> h.copy(h.require(square.apply(0, 0)), h.require(square.apply(1, 1)))));
      assertCode(ErrorCode.INVALID, "read-only", () -> q.submit(h -> h.fill(h.read(buffer), 1)));
    }
    assertArrayEquals(new int[] {1, 2, 1, 2, 3, 9, 9, 4, 0, 9, 9, 0}, data);
    assertArrayEquals(new int[] {1, 2, 9, 4}, out);
  }

  @DeviceTest
  void aHostAccessorHoldsBackConflictingCommandsButNotSubmit(Queue q) {
    try (Buffer<IntSpan> buffer = Buffer.of(new int[] {1});
        Buffer<IntSpan> sum = Buffer.of(new int[1])) {
      Mix.scale(q, buffer, 2, 0);
      try (HostAccessor<IntSpan> access = buffer.hostAccess(READ)) {
        Mix.add(q, buffer, sum).await();
        assertHeld(q.device(), Mix.scale(q, buffer, 1, 1));
        assertEquals(2, access.span().get(0));
      }
      try (HostAccessor<IntSpan> access = buffer.hostAccess(READ_WRITE)) {
        assertHeld(q.device(), Mix.add(q, buffer, sum));
        access.span().set(0, 10 * access.span().get(0));
      }
      assertArrayEquals(new int[] {32}, Mix.read(sum));
    }
  }

  @DeviceTest
  void aWaitOnTheCallersOwnHostAccessorIsRefused(Queue q) {
    int[] data = {1};
    IntSpan memory = q.mallocDevice(INT, 1);
    try (Buffer<IntSpan> buffer = Buffer.of(data);
        Buffer<IntSpan> other = Buffer.of(new int[1]);
        HostAccessor<IntSpan> _ = buffer.hostAccess(READ)) {
      assertArrayEquals(data, Mix.read(buffer));
      Event kernel = Mix.scale(q, buffer, 5, 0);
      Mix.add(q, buffer, other);
      Event indirect = Mix.scale(q, memory, 1, 1, kernel);
      List<Executable> waits =
          List.of(
              indirect::await,
              q::await,
              buffer::close,
              other::close,
              () -> Mix.read(other),
              () -> q.free(memory),
              () -> buffer.accessor(WRITE).noInit().hostAccess(),
              () -> Event.awaitAll(List.of(kernel)));
      waits.forEach(wait -> assertCode(ErrorCode.INVALID, "host accessor", wait));
    }
    assertArrayEquals(new int[] {5}, data);
    assertArrayEquals(new int[] {1}, Mix.read(q, memory));
  }

  @DeviceTest
  void anAccessorsSpanIsUsableOnlyWhereAndWhileItIsMeantToBe(Queue q) {
    List<IntSpan> kept = new ArrayList<>();
    try (Buffer<IntSpan> buffer = Buffer.allocate(INT, Range.of(1))) {
      assertCode(ErrorCode.ACCESSOR, () -> q.submit(h -> h.read(buffer).get(0)));
      q.submit(
              h -> {
                IntSpan span = h.write(buffer);
                kept.add(span);
                h.hostTask(() -> span.set(0, 3));
              })
          .await();
      try (HostAccessor<IntSpan> access = buffer.hostAccess(READ)) {
        kept.add(access.span());
        assertEquals(3, access.span().get(0));
        assertCode(ErrorCode.ACCESSOR, () -> access.span().set(0, 1));
        assertTrue(access.span().segment().isReadOnly());
      }
      for (IntSpan span : kept) {
        assertCode(ErrorCode.ACCESSOR, () -> span.get(0));
        assertCode(ErrorCode.ACCESSOR, () -> q.copy(span, IntSpan.of(new int[1])));
        assertCode(
            ErrorCode.KERNEL_ARGUMENT,
            () -> q.submit(h -> h.parallelFor(1, Mix.kernel(h.write(buffer), 1, span, 1, 1))));
      }
    }
  }

  @DeviceTest
  void aPlaceholderServesAnyGroupThatRequiresIt(Queue q) {
    try (Buffer<IntSpan> buffer = Buffer.of(new int[] {1})) {
      Accessor<IntSpan> placeholder = buffer.accessor(READ_WRITE);
      for (int round = 0; round < 2; round++) {
        q.submit(h -> h.parallelFor(1, Mix.scale(h.require(placeholder), 3, 0)));
      }
      assertCode(
          ErrorCode.KERNEL_ARGUMENT,
          () -> q.singleTask(() -> placeholder.hostAccess().span().set(0, 0)));
      assertArrayEquals(new int[] {9}, Mix.read(buffer));
    }
  }

  @DeviceTest
  void aClosedBufferIsRefusedEvenIfItsOwnGroupClosedIt(Queue q) {
    Buffer<IntSpan> buffer = Buffer.allocate(INT, Range.of(2));
    Buffer<IntSpan> part = buffer.subBuffer(0, 1);
    Accessor<IntSpan> placeholder = part.accessor(READ);
    MemorySegment segment;
    try (HostAccessor<IntSpan> access = buffer.hostAccess(READ)) {
      segment = access.span().segment();
    }
    assertCode(
        ErrorCode.INVALID,
        "closed",
        () ->
            q.submit(
                h -> {
                  h.fill(h.write(buffer), 1);
                  buffer.close();
                }));
    assertCode(ErrorCode.INVALID, "closed", () -> q.submit(h -> h.require(placeholder)));
    assertCode(ErrorCode.INVALID, "closed", () -> buffer.hostAccess(READ));
    assertThrows(IllegalStateException.class, () -> segment.get(ValueLayout.JAVA_INT, 0));
    part.close();
  }
}

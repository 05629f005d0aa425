package dev.sickle.conformance.groups;

import static dev.sickle.ElementType.INT;
import static dev.sickle.ElementType.LONG;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.sickle.Device;
import dev.sickle.ElementType;
import dev.sickle.ErrorCode;
import dev.sickle.Event;
import dev.sickle.Int2;
import dev.sickle.IntSpan;
import dev.sickle.KernelOption;
import dev.sickle.LongSpan;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;
import dev.sickle.NdRange;
import dev.sickle.Op;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.RecordSpan;
import dev.sickle.SickleException;
import dev.sickle.conformance.faults.Faults;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.TestDevices;
import java.util.stream.IntStream;

class WorkGroupTest {
  /** Returns the group sizes to try: some that are no power of two, as far as the device goes. */
  static int[] sizes(Device device) {
    long most =
        Math.min(device.info().maxWorkGroupSize(), TestDevices.isSimulated(device) ? 40 : 1024);
    return IntStream.of(1, 7, 16, 17, 32, 37, 100, 256).filter(size -> size <= most).toArray();
  }

  @DeviceTest
  void idsAgreeInEveryDimension(Queue q) {
    assertIds(q, Range.of(21), Range.of(7));
    assertIds(q, Range.of(6, 10), Range.of(3, 5));
    assertIds(q, Range.of(4, 9, 10), Range.of(2, 3, 5));
  }

  private static void assertIds(Queue q, Range global, Range local) {
    int dimensions = global.dimensions();
    LongSpan out = q.mallocShared(LONG, global.size() * 20);
    q.parallelFor(
            NdRange.of(global, local),
            item -> {
              LongSpan row = out.slice(item.globalLinearId() * 20, 20);
              for (int d = 0; d < dimensions; d++) {
                row.set(6L * d, item.globalId(d));
                row.set(6L * d + 1, item.localId(d));
                row.set(6L * d + 2, item.groupId(d));
                row.set(6L * d + 3, item.globalRange(d));
                row.set(6L * d + 4, item.localRange(d));
                row.set(6L * d + 5, item.groupRange(d));
              }
              row.set(18, item.localLinearId());
              row.set(19, item.groupLinearId());
            })
        .await();
    for (long linear = 0; linear < global.size(); linear++) {
      long[] expected = new long[20];
      long stride = global.size();
      for (int d = 0; d < dimensions; d++) {
        stride /= global.get(d);
        long id = linear / stride % global.get(d);
        long size = local.get(d);
        long[] axis = {id, id % size, id / size, global.get(d), size, global.get(d) / size};
        System.arraycopy(axis, 0, expected, 6 * d, 6);
        expected[18] = expected[18] * size + id % size;
        expected[19] = expected[19] * (global.get(d) / size) + id / size;
      }
      assertArrayEquals(expected, out.slice(linear * 20, 20).toArray());
    }
  }

  @DeviceTest
  void aLoopWithBarriersScansAndEachItemKeepsItsOwnValues(Queue q, Device device) {
    for (int size : sizes(device)) {
      IntSpan sums = q.mallocShared(INT, 3L * size);
      q.submit(
              h -> {
                IntSpan cells = h.local(INT, size);
                h.parallelFor(
                    NdRange.of(sums.length(), size),
                    item -> {
                      long id = item.localId(0);
                      cells.set(id, (int) item.globalId(0));
                      for (long d = 1; d < item.localRange(0); d *= 2) {
                        item.barrier();
                        int before = id < d ? 0 : cells.get(id - d);
                        item.fence(MemoryOrder.ACQ_REL, MemoryScope.WORK_GROUP);
                        item.group().barrier(MemoryScope.WORK_GROUP);
                        if (id >= d) {
                          cells.set(id, cells.get(id) + before);
                        }
                      }
                      sums.set(item.globalId(0), cells.get(id));
                    });
              })
          .await();
      int[] expected =
          IntStream.range(0, 3 * size)
              .map(i -> IntStream.rangeClosed(i - i % size, i).sum())
              .toArray();
      assertArrayEquals(expected, sums.toArray(), "groups of " + size);
    }
  }

  @DeviceTest
  void localMemoryIsOneZeroedBlockForEachGroupAndCall(Queue q) {
    IntSpan out = q.mallocShared(INT, 60);
    ElementType<RecordSpan<Int2>> pair = ElementType.of(Int2.class);
    q.parallelFor(
            NdRange.of(60, 6),
            item -> {
              long id = item.localId(0);
              int sum = 0;
              for (int turn = 0; turn < 2; turn++) {
                IntSpan numbers = item.group().localMemory(INT, 20);
                RecordSpan<Int2> pairs = item.group().localMemory(pair, 6);
                numbers.set(id + 14, numbers.get(id + 14) + (int) item.globalId(0));
                pairs.set(id, pairs.get(id).add(new Int2(100, 1000)));
                item.barrier();
                sum += numbers.get(19 - id) + numbers.get(id) + pairs.get(5 - id).dot(Int2.of(1));
              }
              out.set(item.globalId(0), sum);
            })
        .await();
    assertArrayEquals(
        IntStream.range(0, 60).map(i -> 2 * (i / 6 * 6 + 5 - i % 6 + 1100)).toArray(),
        out.toArray());
  }

  @DeviceTest
  void groupsCopyToLocalMemoryAndBackWithStrides(Queue q) {
    int[] numbers = IntStream.range(0, 3 * 23).toArray();
    IntSpan in = q.mallocShared(INT, numbers.length);
    IntSpan transposed = q.mallocShared(INT, numbers.length);
    q.copy(IntSpan.of(numbers), in).await();
    q.submit(
            h -> {
              IntSpan tile = h.local(INT, 23);
              h.options(KernelOption.requiredWorkGroupSize(Range.of(5)));
              h.parallelFor(
                  NdRange.of(15, 5),
                  item -> {
                    long row = item.groupId(0);
                    item.group().copyAsync(in.slice(row * 23, 23), tile).await();
                    item.group()
                        .copyAsync(tile, 1, transposed.slice(row, 3 * 23 - row), 3, 23)
                        .await();
                  });
            })
        .await();
    assertArrayEquals(
        IntStream.range(0, 3 * 23).map(i -> i % 3 * 23 + i / 3).toArray(), transposed.toArray());
  }

  @DeviceTest
  void aGroupSizeThatDoesNotDivideTheRangeNamesItsDimension(Queue q) {
    SickleException e =
        assertThrows(
            SickleException.class,
            () -> q.parallelFor(NdRange.of(Range.of(345, 912), Range.of(13, 3)), _ -> {}));
    assertEquals(ErrorCode.ND_RANGE, e.code());
    Faults.assertMentions(e.getMessage(), "dimension 0");
  }

  private static Event sumThenBroadcast(Queue q, IntSpan in, IntSpan out, long member) {
    return q.parallelFor(
        NdRange.of(36, 12),
        item -> {
          int value = 1;
          while (item.group().all(value < 1000)) {
            value = item.group().reduce(value + in.get(item.globalId(0)), Op.PLUS);
          }
          out.set(item.globalId(0), item.group().broadcast(value, member));
        });
  }

  @DeviceTest
  void aFaultAmongCollectivesIsReportedAndHangsNobody(Queue q) {
    IntSpan in = q.mallocShared(INT, 36);
    IntSpan out = q.mallocShared(INT, 36);
    SickleException fault = Faults.of(sumThenBroadcast(q, in.slice(0, 35), out, 0));
    assertInstanceOf(IndexOutOfBoundsException.class, fault.getCause());
    Faults.assertMentions(fault.getMessage(), "work-item 35");
    fault = Faults.of(sumThenBroadcast(q, in, out, 12));
    assertInstanceOf(IndexOutOfBoundsException.class, fault.getCause());
    sumThenBroadcast(q, in, out, 11).await();
    assertEquals(36 * 1728, IntStream.of(out.toArray()).sum());
  }

  @DeviceTest
  void aCollectiveThatSomeMembersSkipIsAFault(Queue q) {
    IntSpan out = q.mallocShared(INT, 16);
    Faults.of(
        q.parallelFor(
            NdRange.of(16, 8),
            item -> {
              if (item.localId(0) != 3) {
                out.set(item.globalId(0), item.group().reduce(1, Op.PLUS));
              }
            }));
  }
}

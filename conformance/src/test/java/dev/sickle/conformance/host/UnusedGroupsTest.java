package dev.sickle.conformance.host;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.ElementType;
import dev.sickle.LongSpan;
import dev.sickle.NdRange;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.SickleException;
import dev.sickle.UsmAllocator;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;
import java.util.stream.LongStream;

/** The host runs work-groups that share nothing as a plain range. */
class UnusedGroupsTest {
  private static final int ROWS = 24;
  private static final int COLUMNS = 240;
  private static final Range ALL = Range.of(ROWS, COLUMNS);

  @DeviceTest(on = Devices.HOST)
  void idsAndSizesAreThoseOfEachLaunchsOwnGroups(Queue q) {
    for (int height : new int[] {1, 3, 8}) {
      for (int width : new int[] {1, 5, 16}) {
        try (UsmAllocator memory = UsmAllocator.shared(q)) {
          LongSpan out = memory.allocate(ElementType.LONG, ALL.size());
          q.parallelFor(
                  NdRange.of(ALL, Range.of(height, width)),
                  item -> {
                    long y = item.groupId(0) * item.localRange(0) + item.localId(0);
                    int x =
                        (int) item.groupId(1) * (int) item.localRange(1) + (int) item.localId(1);
                    long sizes = item.groupRange(1) * 100 + item.localRange(1);
                    long place = item.groupId(0) * 100 + item.localId(0);
                    out.set(y * COLUMNS + x, out.get(y * COLUMNS + x) + sizes * 10_000 + place);
                  })
              .await();
          long sizes = COLUMNS / width * 100L + width;
          assertArrayEquals(
              LongStream.range(0, ALL.size())
                  .map(i -> sizes * 10_000 + i / COLUMNS / height * 100 + i / COLUMNS % height)
                  .toArray(),
              out.toArray());
        }
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void aConstantIsTheGroupsWidthOnlyInSomeLaunches(Queue q) {
    for (int width : new int[] {16, 8, 16, 48}) {
      try (UsmAllocator memory = UsmAllocator.shared(q)) {
        LongSpan out = memory.allocate(ElementType.LONG, ALL.size());
        q.parallelFor(
                NdRange.of(ALL.size(), width),
                item -> out.set(item.globalId(0), item.groupId(0) * 16 + item.localId(0) - 3))
            .await();
        assertArrayEquals(
            LongStream.range(0, ALL.size()).map(i -> i / width * 16 + i % width - 3).toArray(),
            out.toArray());
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void aFaultNamesItsWorkItem(Queue q) {
    try (UsmAllocator memory = UsmAllocator.shared(q)) {
      LongSpan out = memory.allocate(ElementType.LONG, ALL.size());
      SickleException error =
          assertThrows(
              SickleException.class,
              () ->
                  q.parallelFor(
                          NdRange.of(ALL, Range.of(4, 16)),
                          item -> {
                            long i = item.globalId(0) * COLUMNS + item.globalId(1);
                            out.set(i, 1 / (i - 7 * COLUMNS - 101));
                          })
                      .awaitAndThrow());
      assertTrue(error.getMessage().contains("(7, 101)"), error.getMessage());
    }
  }
}

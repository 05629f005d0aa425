package dev.sickle.conformance.host;

import static dev.sickle.conformance.host.Serial.check;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.ElementType;
import dev.sickle.IntSpan;
import dev.sickle.LongSpan;
import dev.sickle.NdRange;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.SickleException;
import dev.sickle.UsmAllocator;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;
import java.util.Arrays;
import java.util.Random;

/** The edges of the ways in which the host runs many work-items as one step. */
class StepsTest {
  @DeviceTest(on = Devices.HOST)
  void clampedAndWrappedIndicesAreRightAtEveryEdge(Queue q) {
    for (int n : new int[] {5, 64, 129, 300}) {
      for (int reach : new int[] {1, 3, 70}) {
        check(
            q,
            Range.of(1, 3, n),
            3 * n,
            (in, out) ->
                (z, y, x) -> {
                  int left = (int) x - reach;
                  int sum = in.get(y * n + Math.max(left, 0));
                  sum = sum * 3 + in.get(y * n + Math.min(x + reach, n - 1));
                  sum = sum * 3 + in.get(left < 0 ? 0 : left >= n ? n - 1 : left);
                  sum = sum * 3 + in.get(Math.min(Math.abs(left), n));
                  sum = sum * 3 + in.get(Math.floorMod(left, n));
                  sum = sum * 3 + in.get(Math.max(n - 1 - 2 * x, reach % n));
                  for (int d = -reach; d <= reach; d += reach) {
                    sum = sum * 3 + in.get(Math.clamp(x + d, 0, n - 1));
                  }
                  out.set(y * n + x, sum);
                });
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void quotientsAndMasksOfTheIdAreRightInEveryPiece(Queue q) {
    int n = 1100;
    for (int divisor : new int[] {1, 7, 256, 301, -301, Integer.MAX_VALUE}) {
      for (int start : new int[] {0, -500, Integer.MAX_VALUE - 600}) {
        check(
            q,
            Range.of(1, 1, n),
            n,
            (in, out) ->
                (z, y, x) -> {
                  int i = (int) x + start;
                  out.set(x, i / divisor * 31 + i % divisor + (int) ((x + start) % divisor));
                });
      }
    }
    for (int mask : new int[] {0, 255, 256, 1023, 682}) {
      check(
          q,
          Range.of(1, 1, n),
          n,
          (in, out) -> (z, y, x) -> out.set(x, in.get((x + 5) & mask) - in.get((x + 9) >> 9)));
    }
  }

  @DeviceTest(on = Devices.HOST)
  void anUpdateInPlaceHappensOnceWhateverIsLeftOfARow(Queue q) {
    for (int n : new int[] {67, 130}) {
      check(
          q,
          Range.of(1, 5, n),
          5 * n,
          (in, out) ->
              (z, y, x) -> out.set(y * n + x, out.get(y * n + x) + in.get(Math.max(x - 1, 0))));
      try (UsmAllocator memory = UsmAllocator.shared(q)) {
        IntSpan whole = memory.allocate(ElementType.INT, 5L * n + 1);
        IntSpan from = whole.slice(1, 5L * n);
        IntSpan to = whole.slice(0, 5L * n + 1);
        q.parallelFor(Range.of(5, n), (y, x) -> to.set(y * n + x + 1, from.get(y * n + x) + 1))
            .await();
        assertTrue(Arrays.stream(from.toArray()).allMatch(value -> value == 1));
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void rowsThatShareLoadsEachGetTheirOwnProduct(Queue q) {
    // The last has more turns than a panel keeps.
    for (int[] size :
        new int[][] {{2, 11, 37, 40}, {1, 70, 16, 33}, {1, 9, 19, 0}, {1, 8, 8, 4100}}) {
      int rows = size[1];
      int n = size[2];
      int turns = size[3];
      check(
          q,
          Range.of(size[0], rows, n),
          size[0] * Math.max(rows, n) * Math.max(n, turns),
          (in, out) ->
              (z, y, x) -> {
                int sum = 0;
                for (int k = 0; k < turns; k++) {
                  sum +=
                      in.get(y * turns + k) * in.get((z * turns + k) * n + x)
                          + in.get(x * turns + k);
                }
                out.set((z * rows + y) * n + x, sum);
              });
    }
  }

  @DeviceTest(on = Devices.HOST)
  void rowsMayLeaveASharedLoopAtDifferentTurnsOrSkipIt(Queue q) {
    int n = 41;
    check(
        q,
        Range.of(1, n, n),
        2 * n * n,
        (in, out) ->
            (z, y, x) -> {
              int sum = 0;
              for (int k = 0; k < 30 + y * 7 % 23; k++) {
                sum = sum * 3 + in.get((long) k * n + x);
              }
              out.set(y * n + x, sum);
            });
    check(
        q,
        Range.of(1, n, n),
        2 * n * n,
        (in, out) ->
            (z, y, x) -> {
              if (y == 6 || y > 37) {
                return;
              }
              int sum = 0;
              for (int k = y < 16 ? 0 : 3; k < n; k++) {
                sum = sum * 3 + in.get((long) k * n + x);
              }
              out.set(y * n + x, sum);
            });
  }

  @DeviceTest(on = Devices.HOST)
  void transposesOfOddSizesMoveEveryElement(Queue q) {
    for (int[] size : new int[][] {{37, 45}, {16, 64}, {3, 17}}) {
      int rows = size[0];
      int n = size[1];
      Range range = Range.of(1, rows, n);
      check(q, range, rows * n, (in, out) -> (z, y, x) -> out.set(y * n + x, in.get(x * rows + y)));
      check(q, range, rows * n, (in, out) -> (z, y, x) -> out.set(x * rows + y, in.get(y * n + x)));
    }
  }

  @DeviceTest(on = Devices.HOST)
  void aFaultInABandNamesItsOwnWorkItem(Queue q) {
    int n = 40;
    try (UsmAllocator memory = UsmAllocator.shared(q)) {
      IntSpan in = memory.allocate(ElementType.INT, (long) n * n);
      IntSpan places = memory.allocate(ElementType.INT, (long) n * n);
      places.set(22 * n + 13, n * n);
      SickleException e =
          assertThrows(
              SickleException.class,
              () ->
                  q.parallelFor(
                          Range.of(n, n),
                          (y, x) -> {
                            int sum = 0;
                            for (int k = 0; k < n; k++) {
                              sum += in.get((long) k * n + Math.max(x - 1, 0));
                            }
                            places.set(y * n + x, sum + in.get(places.get(y * n + x)));
                          })
                      .await());
      assertTrue(e.getMessage().contains("(22, 13)"), e.getMessage());
    }
  }

  @DeviceTest(on = Devices.HOST)
  void rowsOfAWorkGroupShareATile(Queue q) {
    int n = 24;
    int[] input = new Random(1).ints((long) n * n).toArray();
    try (UsmAllocator memory = UsmAllocator.shared(q)) {
      IntSpan out = memory.allocate(ElementType.INT, (long) n * n);
      for (int[] size : new int[][] {{8, 8}, {6, 12}, {3, 24}}) {
        int rows = size[0];
        int columns = size[1];
        q.submit(
                h -> {
                  IntSpan tile = h.local(ElementType.INT, (long) rows * columns);
                  h.parallelFor(
                      NdRange.of(Range.of(n, n), Range.of(rows, columns)),
                      item -> {
                        int own = input[(int) item.globalLinearId()];
                        tile.set(item.localLinearId(), own);
                        item.barrier();
                        for (long k = 0; k < rows; k++) {
                          own = own * 3 + tile.get(k * columns + item.localId(1));
                        }
                        item.barrier();
                        out.set(item.globalLinearId(), own);
                      });
                })
            .await();
        for (int i = 0; i < n * n; i++) {
          int expected = input[i];
          for (int k = 0; k < rows; k++) {
            expected = expected * 3 + input[(i / n / rows * rows + k) * n + i % n];
          }
          assertEquals(expected, out.get(i));
        }
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void countsThatThreadsKeepApartAllArrive(Queue q) {
    int n = 3001;
    try (UsmAllocator memory = UsmAllocator.shared(q)) {
      IntSpan sums = memory.allocate(ElementType.INT, 7);
      IntSpan values = memory.allocate(ElementType.INT, n);
      IntSpan least = memory.allocate(ElementType.INT, 2);
      LongSpan most = memory.allocate(ElementType.LONG, 2);
      least.set(0, Integer.MAX_VALUE);
      most.set(0, Long.MIN_VALUE);
      for (int round = 1; round <= 2; round++) {
        q.parallelFor(
                n,
                i -> {
                  sums.atomic(i % 6).fetchAdd(2);
                  // The first step is at an edge, which shows only after it has counted.
                  least.atomic(0).fetchMin(values.get(Math.max(i - 1, 0)) + 5);
                  most.atomic(0).fetchMax(i - (1L << 40));
                })
            .await();
        int each = 1000 * round;
        assertArrayEquals(
            new int[] {each + 2 * round, each, each, each, each, each, 0}, sums.toArray());
        assertArrayEquals(new int[] {5, 0}, least.toArray());
        assertArrayEquals(new long[] {n - 1 - (1L << 40), 0}, most.toArray());
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void aWorkItemSeesItsOwnCountThroughAnotherSpan(Queue q) {
    try (UsmAllocator memory = UsmAllocator.shared(q)) {
      IntSpan whole = memory.allocate(ElementType.INT, 3);
      IntSpan counts = whole.slice(0, 1);
      q.parallelFor(
              2000,
              i -> {
                if (i == 77) {
                  counts.atomic(0).fetchAdd(5);
                  whole.set(2, whole.get(0));
                }
              })
          .await();
      assertArrayEquals(new int[] {5, 0, 5}, whole.toArray());
    }
  }

  @DeviceTest(on = Devices.HOST)
  void aGuardOnThePositionMayChangeAnywhereInALongRow(Queue q) {
    int n = 1300;
    for (int end : new int[] {0, 5, 600, n - 3, n}) {
      check(
          q,
          Range.of(1, 3, n),
          3 * n,
          (in, out) ->
              (z, y, x) -> {
                if (x >= end) {
                  return;
                }
                int sum = 0;
                for (int d = -2; d <= 2; d++) {
                  if (x + d >= 0 && x + d < n) {
                    sum = sum * 7 + in.get(y * n + x + d);
                  }
                }
                out.set(y * n + x, sum);
              });
    }
  }

  @DeviceTest(on = Devices.HOST)
  void workUnderAGuardOnTheLocalIdIsDoneByAllWhoPassIt(Queue q) {
    for (int size : new int[] {70, 256}) {
      for (int bound : new int[] {-1, 0, 31, 32, 33, 69, 300}) {
        try (UsmAllocator memory = UsmAllocator.shared(q)) {
          IntSpan out = memory.allocate(ElementType.INT, 2L * size);
          q.parallelFor(
                  NdRange.of(2L * size, size),
                  item -> {
                    int id = (int) item.localId(0);
                    long i = item.globalId(0);
                    if (id * 2 < bound) {
                      out.set(i, out.get(i) + 1);
                    }
                    if (id == bound) {
                      out.set(i, out.get(i) + 10);
                    }
                    item.barrier();
                    if (id <= bound && (id & 1) == 0) {
                      out.set(i, out.get(i) + 100);
                    }
                  })
              .await();
          int[] expected = new int[2 * size];
          Arrays.setAll(
              expected,
              i ->
                  (i % size * 2 < bound ? 1 : 0)
                      + (i % size == bound ? 10 : 0)
                      + (i % size <= bound && i % 2 == 0 ? 100 : 0));
          assertArrayEquals(expected, out.toArray(), size + " " + bound);
        }
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void aLargeAllocationStartsZeroedAndEndsWhereItShould(Queue q) {
    long n = (3 << 20) + 1;
    for (int round = 0; round < 2; round++) {
      IntSpan large = q.mallocShared(ElementType.INT, n);
      q.parallelFor(3, i -> large.set(i * (n / 2), large.get(i * (n / 2)) + 7)).await();
      assertEquals(21, Arrays.stream(large.toArray()).sum());
      assertEquals(7, large.get(n - 1));
      q.free(large);
      assertThrows(RuntimeException.class, () -> large.get(0));
    }
  }
}

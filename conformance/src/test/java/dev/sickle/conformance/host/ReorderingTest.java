package dev.sickle.conformance.host;

import static dev.sickle.conformance.host.Serial.check;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.ElementType;
import dev.sickle.IntSpan;
import dev.sickle.KernelOption;
import dev.sickle.LongSpan;
import dev.sickle.NdRange;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.RecordSpan;
import dev.sickle.SickleException;
import dev.sickle.UsmAllocator;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;
import java.util.Arrays;
import java.util.Random;

/** Code that the host reorders, within a work-item or between several, still means its Java. */
class ReorderingTest {
  @DeviceTest(on = Devices.HOST)
  void aWorkItemBeforeAWrappedEdgeUpdatesItsElementOnce(Queue q) {
    int n = 300;
    check(
        q,
        Range.of(1, 1, n),
        2 * n,
        (in, out) ->
            (z, y, x) -> out.set(2 * x, out.get(2 * x) + in.get(2 * (x == n - 1 ? 0 : x + 1))));
  }

  @DeviceTest(on = Devices.HOST)
  void aWorkItemBeforeTheEndOfALongQuotientCountsOnce(Queue q) {
    // Parsing keeps them from being constants of the kernel.
    long start = Long.parseLong("10000000000");
    long width = Long.parseLong("100");
    try (UsmAllocator memory = UsmAllocator.shared(q)) {
      LongSpan sum = memory.allocate(ElementType.LONG, 1);
      q.parallelFor(300, i -> sum.atomic(0).fetchAdd((start + i) / width)).await();
      assertEquals(300 * (start / width + 1), sum.get(0));
    }
  }

  @DeviceTest(on = Devices.HOST)
  void anEdgeThatOnlySomeWorkItemsMeetRepeatsNoneOfTheOthers(Queue q) {
    int n = 300;
    check(
        q,
        Range.of(1, 1, n),
        n,
        (in, out) ->
            (z, y, x) -> {
              int step = 1;
              if (x % 7 == 3) {
                step = in.get(Math.max(x - 1, 0));
              }
              out.set(x, out.get(x) + step);
            });
    check(
        q,
        Range.of(1, 1, n),
        n,
        (in, out) ->
            (z, y, x) -> {
              if (x % 7 == 0) {
                return;
              }
              int step = 1;
              if (x % 7 == 3) {
                step = in.get(Math.max(x - 1, 0));
              }
              if (x % 5 != 0) {
                out.set(x, out.get(x) + step);
              }
            });
  }

  @DeviceTest(on = Devices.HOST)
  void rowsThatPartAtADiagonalUpdateTheirElementsOnce(Queue q) {
    int n = 150;
    check(
        q,
        Range.of(1, 20, n),
        20 * n,
        (in, out) ->
            (z, y, x) -> {
              if (x != y + 30) {
                out.set(y * n + x, out.get(y * n + x) + 1);
              }
            });
  }

  @DeviceTest(on = Devices.HOST)
  void aLoopFromTheLeastIntTakesOnlyItsOwnTurns(Queue q) {
    int n = 64;
    for (int start :
        new int[] {Integer.MAX_VALUE - 17, -5, Integer.MIN_VALUE + 1, Integer.MIN_VALUE}) {
      for (int turns : new int[] {17, 8, 3, 0}) {
        int end = start + turns;
        check(
            q,
            Range.of(1, 1, n),
            32 * n,
            (in, out) ->
                (z, y, x) -> {
                  int sum = 0;
                  for (int j = start; j < end; j++) {
                    sum = sum * 31 + in.get(x * 32 + j - start);
                  }
                  out.set(x, sum);
                });
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void anUncheckedLoopFromTheLeastLongTakesOnlyItsOwnTurns(Queue q) {
    int n = 64;
    try (UsmAllocator memory = UsmAllocator.shared(q)) {
      IntSpan in = memory.allocate(ElementType.INT, 32L * n);
      IntSpan out = memory.allocate(ElementType.INT, n);
      q.fill(in, 1).await();
      for (long start : new long[] {0, Long.MAX_VALUE - 3, Long.MIN_VALUE}) {
        long end = start + 3;
        q.submit(
                h -> {
                  h.options(KernelOption.UNCHECKED);
                  h.parallelFor(
                      n,
                      x -> {
                        int sum = 0;
                        for (long j = start; j < end; j++) {
                          sum += in.get(x * 32 + j - start);
                        }
                        out.set(x, sum);
                      });
                })
            .await();
        assertEquals(3, out.get(0), "from " + start);
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void interleavedColumnsThatReturnEarlyUpdateTheirElementsOnce(Queue q) {
    int n = 64;
    check(
        q,
        Range.of(1, 20, n),
        20 * n,
        (in, out) ->
            (z, y, x) -> {
              if (x % 7 == 0) {
                return;
              }
              if (x != y + 30) {
                out.set(y * n + x, out.get(y * n + x) + 1);
              }
            });
  }

  @DeviceTest(on = Devices.HOST)
  void aGroupsRowCarriesItsValuesRoundASharedLoop(Queue q) {
    int n = 96;
    int[] input = new Random(1).ints(9L * n).toArray();
    try (UsmAllocator memory = UsmAllocator.shared(q)) {
      IntSpan out = memory.allocate(ElementType.INT, n);
      for (Range group : new Range[] {Range.of(1, 32), Range.of(3, 16)}) {
        q.parallelFor(
                NdRange.of(Range.of(3, 32), group),
                item -> {
                  int i = (int) item.globalLinearId();
                  out.set(i, carried(input, i, n));
                })
            .await();
        int[] expected = new int[n];
        Arrays.setAll(expected, i -> carried(input, i, n));
        assertArrayEquals(expected, out.toArray(), group.toString());
      }
    }
  }

  private static int carried(int[] input, int i, int n) {
    int older = 1;
    int newer = 2;
    boolean seen = false;
    for (int k = 0; k < 9; k++) {
      int value = input[k * n + i];
      if (value > 0 != seen) {
        int swapped = older;
        older = newer;
        newer = swapped + k;
        seen = !seen;
      }
      for (int turn = 0; turn < (value & 3); turn++) {
        older = older * 3 + turn;
      }
    }
    return older * 31 + newer;
  }

  @DeviceTest(on = Devices.HOST)
  void stridesMayBeZeroOrNegativeAtRunTime(Queue q) {
    int n = 70;
    for (int stride : new int[] {0, 1, -1, -3, 20, -20}) {
      check(
          q,
          Range.of(1, 1, n),
          41 * n,
          (in, out) ->
              (z, y, x) -> {
                int sum = 0;
                for (int j = 0; j < 19; j++) {
                  int value = in.get(20L * n + x * stride + j);
                  if (value > 0) {
                    sum = sum * 31 + value / (j + 1);
                  } else if (j > 4) {
                    sum -= j;
                  }
                }
                out.set(x, sum);
              });
    }
  }

  @DeviceTest(on = Devices.HOST)
  void aWorkItemReadsItsOwnStoresThroughAnotherSpan(Queue q) {
    for (int n : new int[] {128, 150}) {
      check(
          q,
          Range.of(1, 1, n),
          4 * n,
          (in, out) -> {
            IntSpan same = out.slice(0, out.length());
            return (z, y, x) -> {
              int old = same.get(2 * x + 1);
              out.set(2 * x, in.get(x));
              same.set(2 * x + 1, old + 1);
              out.set(2 * x + 1, same.get(2 * x) * 3 + out.get(2 * x + 1));
              int before = same.get(2L * n + x);
              out.set(2L * n + x, same.get(2 * x + 1) / 7);
              same.set(3L * n + x, before - same.get(2L * n + x));
            };
          });
    }
  }

  @DeviceTest(on = Devices.HOST)
  void shortRowsMayDivideByTheirColumnAndReturnEarly(Queue q) {
    for (int n : new int[] {0, 1, 2, 4, 7}) {
      for (int[] size : new int[][] {{1, 1030}, {1030, 3}}) {
        int rows = size[1];
        check(
            q,
            Range.of(size[0], rows, n),
            size[0] * rows * n + 1,
            (in, out) ->
                (z, y, x) -> {
                  long i = (z * rows + y) * n + x;
                  int value = in.get(i);
                  if (x > 0) {
                    value = value / (int) x + (int) (y % x) + in.get(i - 1);
                  }
                  for (int k = 0; k < x + (value & 3); k++) {
                    if ((value & 28) == 0) {
                      return;
                    }
                    value = value * 5 + k;
                  }
                  out.set(i, out.get(i) + value);
                });
      }
    }
  }

  @DeviceTest(on = Devices.HOST)
  void aFaultInTwoShortDimensionsNamesItsWorkItem(Queue q) {
    try (UsmAllocator memory = UsmAllocator.shared(q)) {
      IntSpan out = memory.allocate(ElementType.INT, 1100 * 5 * 3);
      SickleException fault =
          assertThrows(
              SickleException.class,
              () ->
                  q.parallelFor(
                          Range.of(1100, 5, 3),
                          (z, y, x) -> {
                            long i = (z * 5 + y) * 3 + x;
                            out.set(i, (int) (1 / (i - (700 * 5 + 3) * 3 - 1)));
                          })
                      .await());
      assertTrue(fault.getMessage().contains("(700, 3, 1)"), fault.getMessage());
    }
  }

  record Mixed(int first, float second, short third, byte fourth, long fifth) {}

  record Pair(int key, float value) {}

  @DeviceTest(on = Devices.HOST)
  void fieldsOfDifferentTypesAreUpdatedInPlace(Queue q) {
    for (int n : new int[] {128, 150}) {
      try (UsmAllocator memory = UsmAllocator.shared(q)) {
        RecordSpan<Mixed> mixed = memory.allocate(ElementType.of(Mixed.class), n);
        RecordSpan<Pair> pairs = memory.allocate(ElementType.of(Pair.class), n);
        for (int i = 0; i < n; i++) {
          mixed.set(i, new Mixed(i, -i, (short) (i * 400), (byte) i, (long) i << 33));
          pairs.set(i, new Pair(7 * i, i / 4f));
        }
        Mixed[] expectedMixed = new Mixed[n];
        Pair[] expectedPairs = new Pair[n];
        Arrays.setAll(expectedMixed, i -> next(mixed.get(i), pairs.get(i)));
        Arrays.setAll(expectedPairs, i -> next(pairs.get(i)));
        q.parallelFor(
                n,
                i -> {
                  mixed.set(i, next(mixed.get(i), pairs.get(i)));
                  pairs.set(i, next(pairs.get(i)));
                })
            .await();
        for (int i = 0; i < n; i++) {
          assertEquals(expectedMixed[i], mixed.get(i));
          assertEquals(expectedPairs[i], pairs.get(i));
        }
      }
    }
  }

  private static Mixed next(Mixed m, Pair p) {
    return new Mixed(m.third + p.key, m.second + p.value, m.fourth, (byte) m.first, m.fifth + 1);
  }

  private static Pair next(Pair p) {
    return new Pair((int) p.value, p.key);
  }

  @DeviceTest(on = Devices.HOST)
  void guardsOnTheLocalIdHoldInEveryRowOfAGroup(Queue q) {
    for (int[] size : new int[][] {{1, 3, 70}, {3, 5, 16}, {2, 2, 128}, {2, 3, 5}}) {
      Range group = Range.of(size[0], size[1], size[2]);
      int n = (int) group.size();
      for (int shift : new int[] {0, -40, Integer.MAX_VALUE - 20}) {
        try (UsmAllocator memory = UsmAllocator.shared(q)) {
          IntSpan out = memory.allocate(ElementType.INT, n);
          q.parallelFor(
                  NdRange.of(group, group),
                  item -> {
                    int x = (int) item.localId(2);
                    long i = item.localLinearId();
                    if (x < 17 * item.localId(1) + item.localId(0)) {
                      out.set(i, out.get(i) + 1);
                    }
                    item.barrier();
                    if (x + shift < 2) {
                      out.set(i, out.get(i) + 10);
                    }
                    item.barrier();
                    if (i == 71) {
                      out.set(i, out.get(i) + 100);
                    }
                    item.barrier();
                    if (x == item.localId(1)) {
                      out.set(i, out.get(i) + 1000);
                    }
                  })
              .await();
          for (int i = 0; i < n; i++) {
            int x = i % size[2];
            int y = i / size[2] % size[1];
            int z = i / size[2] / size[1];
            assertEquals(
                (x < 17 * y + z ? 1 : 0)
                    + (x + shift < 2 ? 10 : 0)
                    + (i == 71 ? 100 : 0)
                    + (x == y ? 1000 : 0),
                out.get(i),
                group + " " + shift + " " + i);
          }
        }
      }
    }
  }
}

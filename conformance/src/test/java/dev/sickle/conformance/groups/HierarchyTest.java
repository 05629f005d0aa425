package dev.sickle.conformance.groups;

import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.sickle.ErrorCode;
import dev.sickle.IntSpan;
import dev.sickle.PrivateMemory;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.SickleException;
import dev.sickle.conformance.faults.Faults;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

class HierarchyTest {
  @DeviceTest
  void outerCodeActsOnceAndItsArraysAreShared(Queue q) {
    IntSpan visits = q.mallocShared(INT, 6);
    IntSpan tickets = q.mallocShared(INT, 1);
    IntSpan out = q.mallocShared(INT, 6 * 6).reshape(Range.of(4, 9));
    IntSpan ticketOfGroup = q.mallocShared(INT, 6);
    q.submit(
            h ->
                h.parallelForWorkGroup(
                    Range.of(2, 3),
                    Range.of(2, 3),
                    group -> {
                      long id = group.groupLinearId();
                      visits.set(id, visits.get(id) + 1);
                      int ticket = tickets.atomic(0).fetchAdd(1);
                      int[] shared = new int[7];
                      shared[6] += 100;
                      group.parallelForWorkItem(
                          item -> shared[(int) item.localLinearId()] += (int) item.localLinearId());
                      int base =
                          shared[6]
                              + shared[5]
                              + (int) (group.groupId(0) * group.groupRange(1) + group.groupId(1))
                                  * 1000;
                      group.parallelForWorkItem(
                          item -> {
                            out.set(
                                item.globalId(0),
                                item.globalId(1),
                                base + shared[5 - (int) item.localLinearId()]);
                            if (item.localId(0) == 1 && item.localId(1) == 2) {
                              ticketOfGroup.set(id, ticket);
                            }
                          });
                    }))
        .await();
    assertArrayEquals(new int[] {1, 1, 1, 1, 1, 1}, visits.toArray());
    assertArrayEquals(
        new int[] {0, 1, 2, 3, 4, 5}, IntStream.of(ticketOfGroup.toArray()).sorted().toArray());
    for (int y = 0; y < 4; y++) {
      for (int x = 0; x < 9; x++) {
        assertEquals(105 + (y / 2 * 3 + x / 3) * 1000 + 5 - (y % 2 * 3 + x % 3), out.get(y, x));
      }
    }
  }

  @DeviceTest
  void aLogicalRangeRunsEachIndexOnceAndPrivateMemoryLasts(Queue q) {
    for (Range logical : List.of(Range.of(2, 3, 4), Range.of(1, 1, 2), Range.of(3, 0, 2))) {
      long n = logical.size();
      IntSpan ids = q.mallocShared(INT, 2 * n);
      IntSpan turns = q.mallocShared(INT, 10);
      q.submit(
              h ->
                  h.parallelForWorkGroup(
                      Range.of(2),
                      Range.of(5),
                      group -> {
                        PrivateMemory<IntSpan> own = group.privateMemory(INT, 2);
                        IntSpan tile = group.localMemory(INT, 24);
                        for (int pass = 0; pass < 2; pass++) {
                          group.parallelForWorkItem(
                              logical,
                              item -> {
                                long code =
                                    item.localId(0) * 100
                                        + item.localId(1) * 10
                                        + item.localId(2)
                                        + item.localRange(2) * 1000;
                                tile.set(
                                    item.localLinearId(),
                                    tile.get(item.localLinearId()) + (int) code);
                                own.of(item).atomic(1).fetchAdd(1);
                              });
                        }
                        group.parallelForWorkItem(
                            Range.of(n),
                            item ->
                                ids.set(
                                    group.groupId(0) * n + item.localId(0),
                                    tile.get(item.localId(0))));
                        group.parallelForWorkItem(
                            item ->
                                turns.set(
                                    group.groupId(0) * group.localRange(0)
                                        + item.physicalLocalId(0),
                                    own.of(item).get(0) + own.of(item).get(1)));
                      }))
          .await();
      long x = logical.get(2);
      long y = logical.get(1);
      int[] expected =
          LongStream.range(0, 2 * n)
              .map(i -> i % n)
              .mapToInt(i -> (int) (2 * (i / x / y * 100 + i / x % y * 10 + i % x + x * 1000)))
              .toArray();
      assertArrayEquals(expected, ids.toArray(), logical.toString());
      assertArrayEquals(
          IntStream.range(0, 10).map(i -> 2 * (int) ((n + 4 - i % 5) / 5)).toArray(),
          turns.toArray());
    }
  }

  @DeviceTest(on = Devices.COMPILED)
  void nestedWorkItemLoopsAreRefused(Queue q) {
    SickleException e =
        assertThrows(
            SickleException.class,
            () ->
                q.submit(
                    h ->
                        h.parallelForWorkGroup(
                            Range.of(1),
                            Range.of(2),
                            group ->
                                group.parallelForWorkItem(
                                    _ -> group.parallelForWorkItem(_ -> {})))));
    assertEquals(ErrorCode.BUILD, e.code());
    Faults.assertMentions(e.getMessage(), "nested");
  }
}

package dev.sickle.conformance.debug;

import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sickle.IntSpan;
import dev.sickle.NdRange;
import dev.sickle.Op;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;
import java.util.concurrent.atomic.AtomicInteger;

class WorkGroupMistakesTest {
  private final Lines lines = new Lines();

  @DeviceTest(on = Devices.DEBUG)
  void aBarrierThatAMemberSkipsIsDivergent(Queue q) {
    Lines at = lines;
    at.assertReports(
        q.parallelFor(
            NdRange.of(64, 16),
            item -> {
              if (item.globalId(0) != 37) {
                at.mark("WAIT", item).barrier();
              }
            }),
        "Divergent barrier",
        "waits at WAIT",
        "work-item 37 has ended",
        "sickle.debug.seed");
  }

  @DeviceTest(on = Devices.DEBUG)
  void twoDifferentBarriersDoNotMeet(Queue q) {
    Lines at = lines;
    at.assertReports(
        q.parallelFor(
            NdRange.of(Range.of(4, 4), Range.of(2, 4)),
            item -> {
              if (item.globalLinearId() == 13) {
                at.mark("ONE", item).barrier();
              } else {
                at.mark("OTHER", item).barrier();
              }
            }),
        "Divergent barrier",
        "work-item (3, 1) waits",
        "at ONE",
        "at OTHER");
  }

  @DeviceTest(on = Devices.DEBUG)
  void aCollectiveThatSomeMembersRepeatIsDivergent(Queue q) {
    Lines at = lines;
    at.assertReports(
        q.parallelFor(
            NdRange.of(16, 16),
            item -> {
              for (long turn = 0; turn <= item.localId(0) % 2; turn++) {
                at.mark("SUM", item).subGroup().reduce(1, Op.PLUS);
              }
            }),
        "Divergent barrier",
        "waits at SUM");
  }

  @DeviceTest(on = Devices.DEBUG)
  void aSubGroupBarrierDoesNotMeetAGroupBarrier(Queue q) {
    Lines at = lines;
    at.assertReports(
        q.parallelFor(
            NdRange.of(16, 16),
            item -> {
              if (item.localId(0) == 9) {
                at.mark("NEAR", item).subGroup().barrier();
              }
              at.mark("FAR", item).barrier();
            }),
        "Divergent barrier",
        "work-item 9 waits at NEAR",
        "at FAR");
  }

  @DeviceTest(on = Devices.DEBUG)
  void aFailedKernelUnwindsEveryWorkItemThatWaits(Queue q) {
    AtomicInteger open = new AtomicInteger();
    lines.assertReports(
        q.parallelFor(
            NdRange.of(64, 64),
            item -> {
              open.incrementAndGet();
              try {
                item.barrier();
                if (item.localId(0) == 5) {
                  throw new IllegalStateException("five");
                }
                item.barrier();
              } finally {
                open.decrementAndGet();
              }
            }),
        "work-item 5",
        "five");
    assertEquals(0, open.get());
  }

  @DeviceTest(on = Devices.DEBUG)
  void localMemoryThatOnlyAnotherGroupWroteIsUnwritten(Queue q) {
    IntSpan out = q.mallocShared(INT, 32);
    Lines at = lines;
    at.assertReports(
        q.submit(
            h -> {
              IntSpan tile = h.local(INT, 8);
              h.parallelFor(
                  NdRange.of(32, 8),
                  item -> {
                    if (item.globalId(0) != 21) {
                      tile.set(item.localId(0), 1);
                    }
                    item.barrier();
                    out.set(item.globalId(0), 10 / at.mark("LOAD", tile).get(7 - item.localId(0)));
                  });
            }),
        "unwritten local memory",
        "work-item 18 read int element 5",
        "at LOAD",
        "sickle.debug.seed");
  }

  @DeviceTest(on = Devices.DEBUG)
  void anAtomicUpdateReadsItsElement(Queue q) {
    lines.assertReports(
        q.submit(
            h -> {
              IntSpan bins = h.local(INT, 1);
              h.parallelFor(NdRange.of(4, 4), _ -> bins.atomic(0).fetchAdd(1));
            }),
        "unwritten local memory");
    q.parallelFor(NdRange.of(4, 4), item -> item.group().localMemory(INT, 1).atomic(0).fetchAdd(1))
        .awaitAndThrow();
  }

  @DeviceTest(on = Devices.DEBUG)
  void aLoopOnUnwrittenMemoryEnds(Queue q) {
    lines.assertReports(
        q.submit(
            h -> {
              IntSpan flag = h.local(INT, 1);
              h.parallelForWorkGroup(
                  Range.of(1),
                  Range.of(1),
                  _ -> {
                    while (flag.get(0) == 0) {
                      Thread.onSpinWait();
                    }
                  });
            }),
        "unwritten local memory");
  }
}

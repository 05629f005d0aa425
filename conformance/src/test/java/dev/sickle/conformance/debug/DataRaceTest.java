package dev.sickle.conformance.debug;

import static dev.sickle.ElementType.BYTE;
import static dev.sickle.ElementType.INT;
import static dev.sickle.ElementType.LONG;
import static dev.sickle.MemoryOrder.ACQUIRE;
import static dev.sickle.MemoryOrder.ACQ_REL;
import static dev.sickle.MemoryOrder.RELAXED;
import static dev.sickle.MemoryOrder.RELEASE;
import static dev.sickle.MemoryScope.DEVICE;
import static dev.sickle.MemoryScope.WORK_GROUP;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import dev.sickle.Buffer;
import dev.sickle.ByteSpan;
import dev.sickle.Event;
import dev.sickle.IntSpan;
import dev.sickle.LongSpan;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;
import dev.sickle.NdItem;
import dev.sickle.NdRange;
import dev.sickle.Op;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.SickleException;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;
import java.util.Arrays;
import java.util.function.Consumer;

class DataRaceTest {
  private final Lines lines = new Lines();

  @DeviceTest(on = Devices.DEBUG)
  void aRaceNamesBothWorkItemsBothLinesAndTheSeed(Queue q) {
    IntSpan x = q.mallocShared(INT, 10);
    Lines at = lines;
    SickleException report =
        at.assertReports(
            q.parallelFor(
                8,
                i -> {
                  if (i == 2) {
                    at.mark("STORE", x).slice(4, 3).set(1, 1);
                  } else if (i == 6) {
                    x.set(0, at.mark("LOAD", x).get(5));
                  }
                }),
            "Data race on int element 5",
            "work-item 2 wrote it at STORE",
            "work-item 6 read it at LOAD",
            "sickle.debug.seed");
    assertNotNull(report.getCause().getCause(), "the stacks of both accesses");
  }

  @DeviceTest(on = Devices.DEBUG)
  void oneRaceAmongAMillionWorkItemsHasBothLinesAndNoStoreHappensTwice(Queue q) {
    int n = 1_000_000;
    IntSpan runs = q.mallocShared(INT, n);
    IntSpan cell = q.mallocShared(INT, 1);
    Lines at = lines;
    at.assertReports(
        q.parallelFor(
            n,
            i -> {
              runs.set(i, runs.get(i) + 1);
              if (i == 123_456 && runs.get(i) == 1) {
                at.mark("ONE", cell).set(0, 1);
              } else if (i == 987_654 && runs.get(i) == 1) {
                at.mark("OTHER", cell).set(0, 2);
              }
            }),
        "work-item 123456 wrote it at ONE",
        "work-item 987654 wrote it at OTHER");
    assertEquals(1, Arrays.stream(runs.toArray()).max().orElseThrow());
  }

  @DeviceTest(on = Devices.DEBUG)
  void aKernelCannotCatchItsRace(Queue q) {
    IntSpan x = q.mallocShared(INT, 1);
    lines.assertReports(
        q.parallelFor(
            2,
            i -> {
              try {
                x.set(0, 1);
              } catch (Throwable e) {
                return;
              }
            }),
        "Data race");
  }

  @DeviceTest(on = Devices.DEBUG)
  void aMissingBarrierIsARaceEvenIfTheReadComesFirst(Queue q) {
    IntSpan out = q.mallocShared(INT, 32);
    Lines at = lines;
    at.assertReports(
        q.submit(
            h -> {
              IntSpan tile = h.local(INT, 16);
              h.parallelFor(
                  NdRange.of(32, 16),
                  item -> {
                    at.mark("STORE", tile).set(item.localId(0), 1);
                    out.set(item.globalId(0), at.mark("LOAD", tile).get(15 - item.localId(0)));
                  });
            }),
        "Data race",
        "local",
        "wrote it at STORE",
        "read it at LOAD",
        "barrier");
  }

  @DeviceTest(on = Devices.DEBUG)
  void aBarrierOrdersOnlyItsOwnMembers(Queue q) {
    int lanes = q.device().info().subGroupSize();
    passOn(q, 2 * lanes, 2 * lanes - 1, NdItem::barrier).awaitAndThrow();
    lines.assertReports(
        passOn(q, 2 * lanes, 2 * lanes, NdItem::barrier), "Data race", "No barrier can");
    passOn(q, 2 * lanes, lanes - 1, item -> item.subGroup().barrier()).awaitAndThrow();
    lines.assertReports(
        passOn(q, 2 * lanes, lanes, item -> item.subGroup().barrier()), "Data race");
    lines.assertReports(passOn(q, 2 * lanes, 1, item -> item.fence(ACQ_REL, DEVICE)), "Data race");
  }

  /** Work-item 0 writes, all make a call, and then the reader reads. */
  private static Event passOn(Queue q, int groupSize, int reader, Consumer<NdItem> between) {
    IntSpan x = q.mallocShared(INT, 2);
    return q.parallelFor(
        NdRange.of(2L * groupSize, groupSize),
        item -> {
          if (item.globalId(0) == 0) {
            x.set(0, 7);
          }
          between.accept(item);
          if (item.globalId(0) == reader) {
            x.set(1, x.get(0));
          }
        });
  }

  @DeviceTest(on = Devices.DEBUG)
  void aWriteRacesWithTheOneReaderThatItsBarrierDoesNotOrder(Queue q) {
    for (long stranger = 8; stranger < 64; stranger++) {
      long reader = stranger;
      IntSpan x = q.mallocShared(INT, 1);
      lines.assertReports(
          q.parallelFor(
              NdRange.of(64, 32),
              item -> {
                long id = item.globalId(0);
                int seen = id < 8 || id == reader ? x.get(0) : 0;
                item.subGroup().barrier();
                if (id == 0) {
                  x.set(0, seen + 1);
                }
              }),
          "work-item " + reader + " read it");
    }
  }

  @DeviceTest(on = Devices.DEBUG)
  void atomicsRaceOnlyWithPlainAccesses(Queue q) {
    IntSpan x = q.mallocShared(INT, 2);
    q.parallelFor(1000, i -> x.atomic(0).fetchAdd(x.get(1) + x.atomic(1).load() + 1))
        .awaitAndThrow();
    assertEquals(1000, x.get(0));
    lines.assertReports(
        q.parallelFor(9, i -> x.atomic(0).fetchAdd(i == 4 ? x.get(0) : 1)),
        "work-item 4 read it",
        "atomically wrote it");
  }

  @DeviceTest(on = Devices.DEBUG)
  void neighbouringBytesDoNotRace(Queue q) {
    ByteSpan x = q.mallocShared(BYTE, 10_001);
    q.parallelFor(x.length(), i -> x.set(i, (byte) 1)).awaitAndThrow();
    assertEquals(1, x.get(10_000));
  }

  @DeviceTest(on = Devices.DEBUG)
  void viewsOfDifferentTypesRaceWhereTheyOverlap(Queue q) {
    try (Buffer<LongSpan> wide = Buffer.allocate(LONG, Range.of(2))) {
      Buffer<ByteSpan> narrow = wide.reinterpret(BYTE, Range.of(16));
      for (int offset : new int[] {7, 8}) {
        Event command =
            q.submit(
                h -> {
                  LongSpan longs = h.readWrite(wide);
                  ByteSpan bytes = h.readWrite(narrow);
                  h.parallelFor(
                      2,
                      i -> {
                        if (i == 0) {
                          longs.set(0, -1);
                        } else {
                          bytes.set(offset, (byte) 1);
                        }
                      });
                });
        if (offset < 8) {
          lines.assertReports(command, "Data race");
        } else {
          command.awaitAndThrow();
        }
      }
    }
  }

  @DeviceTest(on = Devices.DEBUG)
  void aLockOrdersItsHoldersIfItAcquiresAndReleasesAtTheirScope(Queue q) {
    IntSpan state = q.mallocShared(INT, 2);
    countUnderLock(q, state, 50_000, ACQUIRE, RELEASE, DEVICE).awaitAndThrow();
    countUnderLock(q, state, 10, ACQUIRE, RELEASE, WORK_GROUP).awaitAndThrow();
    assertEquals(50_010, state.get(1));
    lines.assertReports(
        countUnderLock(q, q.mallocShared(INT, 2), 20, ACQUIRE, RELEASE, WORK_GROUP), "Data race");
    lines.assertReports(
        countUnderLock(q, q.mallocShared(INT, 2), 20, RELAXED, RELEASE, DEVICE), "Data race");
    lines.assertReports(
        countUnderLock(q, q.mallocShared(INT, 2), 20, ACQUIRE, RELAXED, DEVICE), "Data race");
  }

  private static Event countUnderLock(
      Queue q, IntSpan state, int items, MemoryOrder lock, MemoryOrder unlock, MemoryScope scope) {
    return q.parallelFor(
        NdRange.of(items, 10),
        _ -> {
          while (!state.atomic(0, lock, scope).compareAndSet(0, 1)) {
            Thread.onSpinWait();
          }
          state.set(1, state.get(1) + 1);
          state.atomic(0, unlock, scope).store(0);
        });
  }

  @DeviceTest(on = Devices.DEBUG)
  void whatAWorkItemDoesAfterItsReleaseIsNotOrdered(Queue q) {
    IntSpan x = q.mallocShared(INT, 2);
    lines.assertReports(
        q.parallelFor(
            2,
            i -> {
              x.atomic(0, ACQ_REL, DEVICE).fetchAdd(1);
              x.set(1, 1);
            }),
        "Data race");
  }

  @DeviceTest(on = Devices.DEBUG)
  void theLastGroupSeesAllOthersThroughBarriersAndFences(Queue q) {
    IntSpan sum = q.mallocShared(INT, 1);
    lastGroupSums(q, sum, ACQ_REL).awaitAndThrow();
    assertEquals(640, sum.get(0));
    lines.assertReports(lastGroupSums(q, sum, ACQUIRE), "Data race");
    lines.assertReports(lastGroupSums(q, sum, RELEASE), "Data race");
  }

  private static Event lastGroupSums(Queue q, IntSpan sum, MemoryOrder fence) {
    IntSpan parts = q.mallocShared(INT, 640);
    IntSpan tickets = q.mallocShared(INT, 1);
    return q.parallelFor(
        NdRange.of(640, 16),
        item -> {
          parts.set(item.globalId(0), 1);
          item.barrier();
          boolean last = false;
          if (item.group().leader()) {
            item.fence(fence, DEVICE);
            last = tickets.atomic(0).fetchAdd(1) == item.groupRange(0) - 1;
            item.fence(fence, DEVICE);
          }
          if (item.group().any(last)) {
            sum.atomic(0).store(item.group().jointReduce(parts, Op.PLUS));
          }
        });
  }

  @DeviceTest(on = Devices.DEBUG)
  void aWorkItemThatPollsLetsTheOneItWaitsForRun(Queue q) {
    int n = 50;
    IntSpan ready = q.mallocShared(INT, n);
    IntSpan chain = q.mallocShared(INT, n);
    q.parallelFor(
            n,
            i -> {
              while (i > 0 && ready.atomic(i - 1, ACQUIRE, DEVICE).load() == 0) {
                Thread.onSpinWait();
              }
              chain.set(i, i == 0 ? 1 : chain.get(i - 1) + chain.get(0));
              ready.atomic(i, RELEASE, DEVICE).store(1);
            })
        .awaitAndThrow();
    assertEquals(n, chain.get(n - 1));
  }

  @DeviceTest(on = Devices.DEBUG)
  void theWorkItemsOfOneHierarchicalLoopRace(Queue q) {
    Lines at = lines;
    at.assertReports(
        q.parallelForWorkGroup(
            Range.of(1),
            Range.of(4),
            group -> {
              IntSpan sum = group.localMemory(INT, 1);
              group.parallelForWorkItem(_ -> at.mark("ADD", sum).set(0, sum.get(0) + 1));
            }),
        "Data race",
        "wrote it at ADD",
        "read it at ADD");
  }
}

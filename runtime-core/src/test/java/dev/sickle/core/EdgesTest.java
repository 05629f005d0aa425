package dev.sickle.core;

import static dev.sickle.AccessMode.READ;
import static dev.sickle.AccessMode.READ_WRITE;
import static dev.sickle.AccessMode.WRITE;
import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.sickle.Buffer;
import dev.sickle.CommandGroup;
import dev.sickle.DependencyGraph;
import dev.sickle.Event;
import dev.sickle.Handler;
import dev.sickle.Id;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.Range;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class EdgesTest extends RecordingFixture {
  private final DependencyGraph graph = DependencyGraph.record();
  private final Buffer<IntSpan> x = Buffer.builder(IntSpan.of(new int[8])).name("x").build();

  @AfterEach
  void stopRecording() {
    graph.close();
  }

  /** Asserts all the edges, each as "from > to: cause". */
  private void assertEdges(String... expected) {
    String dot = graph.toDot();
    Map<String, String> names = new HashMap<>();
    Pattern.compile("(?m)^  (n\\d+) \\[label=\"([^\"\\\\]*)")
        .matcher(dot)
        .results()
        .forEach(node -> names.put(node.group(1), node.group(2)));
    Stream<String> edges =
        Pattern.compile("(n\\d+) -> (n\\d+) \\[label=\"(.*)\"")
            .matcher(dot)
            .results()
            .map(
                edge ->
                    names.get(edge.group(1))
                        + " > "
                        + names.get(edge.group(2))
                        + ": "
                        + edge.group(3));
    assertEquals(Arrays.stream(expected).sorted().toList(), edges.sorted().toList());
  }

  private static Event named(Queue q, String name, CommandGroup group) {
    return q.submit(
        h -> {
          h.name(name);
          group.define(h);
        });
  }

  @Test
  void accessorsGiveExactlyTheThreeHazards() {
    use(cpu, "a", x.accessor(WRITE));
    use(cpu, "b", x.accessor(READ)).await();
    use(cpu, "c", x.accessor(READ));
    use(cpu, "d", x.accessor(WRITE));
    use(cpu, "e", x.accessor(READ_WRITE));
    assertEdges(
        "a > b: read after write: x",
        "a > c: read after write: x",
        "a > d: write after write: x",
        "b > d: write after read: x",
        "c > d: write after read: x",
        "d > e: read after write: x");
  }

  @Test
  void subBuffersConflictOnlyWhereTheyOverlap() {
    use(cpu, "left", x.subBuffer(0, 3).accessor(WRITE));
    use(cpu, "right", x.subBuffer(3, 5).accessor(WRITE));
    use(cpu, "inside", x.subBuffer(4, 2).accessor(READ));
    use(cpu, "ranged", x.accessor(READ).ranged(Id.of(0), Range.of(1)));
    assertEdges(
        "right > inside: read after write: x",
        "left > ranged: read after write: x",
        "right > ranged: read after write: x");
  }

  @Test
  void transfersAndHostAccessorsAreNodesBetweenBackends() {
    use(cpu, "a", x.accessor(WRITE));
    use(gpu, "b", x.accessor(READ_WRITE));
    read(x);
    String up = "copy buffer x from host to gpu0";
    String down = "copy buffer x from gpu0 to host";
    assertEdges(
        "a > " + up + ": read after write: x",
        up + " > b: data: x",
        "a > b: read after write: x",
        "b > " + down + ": read after write: x",
        down + " > host accessor of buffer x: data: x",
        "b > host accessor of buffer x: read after write: x");
  }

  @Test
  void eventsBarriersAndInOrderQueuesGiveTheirOwnEdges() {
    Queue ordered = builder("gpu:1").inOrder().build();
    Event a = named(gpu, "a", _ -> {});
    named(gpu, "b", h -> h.dependsOn(a));
    named(gpu, "full", Handler::barrier);
    Event c = named(gpu, "c", _ -> {});
    named(ordered, "d", _ -> {});
    named(ordered, "e", _ -> {});
    named(cpu, "before", _ -> {});
    named(cpu, "nothing", h -> h.barrier(List.of()));
    named(cpu, "list", h -> h.barrier(List.of(c)));
    named(cpu, "f", _ -> {});
    assertEdges(
        "a > b: event",
        "a > full: barrier",
        "b > full: barrier",
        "full > c: barrier",
        "d > e: in order",
        "c > list: barrier",
        "list > f: barrier");
  }

  @Test
  void namesStayTextAndNothingIsRecordedAfterClose() {
    named(cpu, "\"]; x -> y \\N &lt;\0\n", _ -> {});
    graph.close();
    named(cpu, "late", _ -> {});
    assertEquals(
        "digraph commands {\n  node [shape=box];\n  n0 [label=\"\\\"]; x -> y \\\\N &amp;lt; \\n\\ncpu0\"];\n}\n",
        graph.toDot());
  }

  @Test
  void withinAContextEdgesAreNativeAndIndependentCommandsTakeOtherStreams() throws Exception {
    Queue sibling = builder("gpu:1").build();
    Queue stranger = inNewContext();
    Event last;
    try (AutoCloseable _ = gpus.pause()) {
      Event a = gpu.singleTask(() -> {});
      Event b = gpu.singleTask(() -> {});
      Event joined = gpu.barrier(List.of(a, b));
      Event c = use(sibling, "c", Buffer.allocate(INT, Range.of(0)).accessor(READ));
      sibling.barrier(List.of(joined, c));
      last =
          stranger.submit(
              h -> {
                h.dependsOn(joined);
                h.singleTask(() -> {});
              });
      assertEquals(
          List.of("launch", "launch", "marker after 1", "launch", "marker after 1"),
          gpus.take("launch", "marker"));
    }
    last.await();
    assertEquals(List.of("launch"), gpus.take("launch", "marker"));
  }
}

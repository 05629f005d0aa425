package dev.sickle.core.graph;

import dev.sickle.DependencyGraph;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Keeps the nodes and edges that are added while it is open, and writes them as DOT. */
public final class Recording implements DependencyGraph {
  private record Edge(Node from, Node to, Cause cause, String subject) {}

  // Guarded by the graph's lock.
  private final Map<Node, Integer> numbers = new LinkedHashMap<>();
  private final Set<Edge> edges = new LinkedHashSet<>();

  private Recording() {}

  public static DependencyGraph start() {
    Recording recording = new Recording();
    synchronized (Graph.LOCK) {
      Graph.RECORDINGS.add(recording);
    }
    return recording;
  }

  void node(Node node) {
    node.recorded = true;
    numbers.put(node, numbers.size());
  }

  void edge(Node from, Node to, Cause cause, String subject) {
    if (numbers.containsKey(from)) {
      edges.add(new Edge(from, to, cause, subject));
    }
  }

  @Override
  public String toDot() {
    Map<Node, Integer> nodes;
    List<Edge> arrows;
    synchronized (Graph.LOCK) {
      nodes = new LinkedHashMap<>(numbers);
      arrows = List.copyOf(edges);
    }
    StringBuilder dot = new StringBuilder("digraph commands {\n  node [shape=box];\n");
    nodes.forEach(
        (node, number) -> {
          String device = node.origin.device();
          dot.append("  n").append(number).append(" [label=");
          quote(device.isEmpty() ? node.label : node.label + "\n" + device, dot);
          dot.append(node.origin.errors() == null ? ", style=dashed];\n" : "];\n");
        });
    for (Edge edge : arrows) {
      dot.append("  n").append(nodes.get(edge.from)).append(" -> n").append(nodes.get(edge.to));
      dot.append(" [label=");
      quote(
          edge.subject.isEmpty() ? edge.cause.label : edge.cause.label + ": " + edge.subject, dot);
      dot.append("];\n");
    }
    return dot.append("}\n").toString();
  }

  // Graphviz reads backslash escapes and HTML entities inside a label.
  private static void quote(String text, StringBuilder dot) {
    dot.append('"');
    text.codePoints()
        .forEach(
            c -> {
              switch (c) {
                case '"', '\\' -> dot.append('\\').append((char) c);
                case '\n' -> dot.append("\\n");
                case '&' -> dot.append("&amp;");
                default -> {
                  boolean printable =
                      !Character.isISOControl(c) && Character.getType(c) != Character.SURROGATE;
                  dot.appendCodePoint(printable ? c : ' ');
                }
              }
            });
    dot.append('"');
  }

  @Override
  public void close() {
    synchronized (Graph.LOCK) {
      Graph.RECORDINGS.remove(this);
    }
  }
}

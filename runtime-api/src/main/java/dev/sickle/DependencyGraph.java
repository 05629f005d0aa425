package dev.sickle;

import dev.sickle.link.Link;

/**
 * A record of the commands that were submitted, to any queue, and of why each waits for others.
 * Nothing is recorded unless one is open.
 *
 * {@snippet :
 * try (DependencyGraph graph = DependencyGraph.record()) {
 *   submitEverything();
 *   Files.writeString(Path.of("commands.dot"), graph.toDot());
 * }
 * }
 */
public interface DependencyGraph extends AutoCloseable {
  /** Starts a record, which grows with every command until it is closed. */
  static DependencyGraph record() {
    return Link.runtime().recordGraph();
  }

  /**
   * Returns the graph in Graphviz's DOT language: commands, host accessors and the transfers that
   * Sickle added, with each edge labelled by its cause. It works after {@link #close} too.
   */
  String toDot();

  /** Stops recording. */
  @Override
  void close();
}

package dev.sickle.core.buffer;

import dev.sickle.core.graph.Node;
import dev.sickle.core.graph.NodeSet;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Bytes of a buffer that share a history. Guarded by the graph's lock. */
final class Piece {
  /** A replica that has the latest data once its maker, if it has one, is complete. */
  record Holder(Replica replica, @Nullable Node maker) {
    boolean isLost() {
      return maker != null && maker.loss() != null;
    }
  }

  final long start;
  long end;
  final @Nullable Node writer;

  /** Those who read since the writer, transfers too. */
  final NodeSet readers;

  /** Never empty, oldest first, and never changed in place. */
  private List<Holder> holders;

  /** The holders before the writer, which are right again if it never runs; empty if unknown. */
  private List<Holder> former;

  /**
   * Whether the bytes are zeros that nothing has written, so that a fill can make them anywhere.
   */
  final boolean blank;

  private Piece(
      long start,
      long end,
      @Nullable Node writer,
      NodeSet readers,
      List<Holder> holders,
      List<Holder> former,
      boolean blank) {
    this.start = start;
    this.end = end;
    this.writer = writer;
    this.readers = readers;
    this.holders = holders;
    this.former = former;
    this.blank = blank;
  }

  /** Returns the one piece of a new buffer. */
  static Piece initial(long byteSize, Replica replica, boolean blank) {
    return new Piece(
        0, byteSize, null, new NodeSet(), List.of(new Holder(replica, null)), List.of(), blank);
  }

  /** Returns the piece that takes the place of some neighbours when a node writes them all. */
  static Piece written(List<Piece> old, Replica replica, Node writer) {
    List<Holder> former = old.size() == 1 ? old.getFirst().holders() : List.of();
    return new Piece(
        old.getFirst().start,
        old.getLast().end,
        writer,
        new NodeSet(),
        List.of(new Holder(replica, writer)),
        former,
        false);
  }

  /** Ends this piece at an offset, and returns the rest. */
  Piece split(long at) {
    Piece rest = new Piece(at, end, writer, readers.copy(), holders, former, blank);
    end = at;
    return rest;
  }

  /** Returns the holders, without those that failed. If all did, their makers say why. */
  List<Holder> holders() {
    if (writer != null && writer.neverRan() && !former.isEmpty()) {
      holders = former;
      former = List.of();
    }
    for (Holder holder : holders) {
      if (holder.isLost()) {
        List<Holder> sound = holders.stream().filter(other -> !other.isLost()).toList();
        holders = sound.isEmpty() ? List.of(holders.getFirst()) : sound;
        break;
      }
    }
    return holders;
  }

  @Nullable Holder holder(Replica replica) {
    for (Holder holder : holders()) {
      if (holder.replica.equals(replica)) {
        return holder;
      }
    }
    return null;
  }

  Holder add(Replica replica, Node maker) {
    Holder holder = new Holder(replica, maker);
    holders = new ArrayList<>(holders);
    holders.add(holder);
    return holder;
  }
}

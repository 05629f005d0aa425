package dev.sickle.compiler.passes.proof;

import dev.sickle.compiler.ir.Type;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The nodes of one kernel, each after its operands, and what comes round each loop. */
final class IntervalGraph {
  private final List<Node> nodes = new ArrayList<>();
  private final Map<Node, Integer> positions = new HashMap<>();
  private final Map<Integer, Integer> backEdges = new LinkedHashMap<>();

  int add(Node.Op op, boolean wide, int a, int b, long p) {
    return add(new Node(op, wide, a, b, p, 0));
  }

  int add(Node node) {
    return positions.computeIfAbsent(
        node,
        _ -> {
          nodes.add(node);
          return nodes.size() - 1;
        });
  }

  int constant(long low, long high) {
    return add(new Node(Node.Op.CONSTANT, true, 0, 0, low, high));
  }

  /** Returns every value of a type. A float's values are not followed. */
  int any(Type type) {
    return switch (type) {
      case BOOL -> constant(0, 1);
      case I32 -> constant(Integer.MIN_VALUE, Integer.MAX_VALUE);
      case I64, F32, F64 -> constant(Long.MIN_VALUE, Long.MAX_VALUE);
    };
  }

  int union(int a, int b) {
    return a == b ? a : add(Node.Op.UNION, true, a, b, 0);
  }

  int loop(boolean wide, int entry) {
    return add(Node.Op.LOOP, wide, entry, 0, nodes.size());
  }

  void closeLoop(int head, int comesRound) {
    backEdges.put(head, comesRound);
  }

  /** Drops what only building needs. */
  void seal() {
    positions.clear();
  }

  List<Node> nodes() {
    return nodes;
  }

  Map<Integer, Integer> backEdges() {
    return backEdges;
  }
}

package dev.sickle.compiler.passes.proof;

import dev.sickle.compiler.ir.Expr;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a variable holds at some point of flat code. Values are told apart by identity. */
final class Value {
  /** The interval where it was computed. */
  final int node;

  /** The operator that computed it, if it is followed. */
  final @Nullable Expr source;

  final List<Value> operands;

  /** What was assumed where it was computed. */
  final int context;

  Value(int node) {
    this(node, null, List.of(), -1);
  }

  Value(int node, @Nullable Expr source, List<Value> operands, int context) {
    this.node = node;
    this.source = source;
    this.operands = operands;
    this.context = context;
  }
}

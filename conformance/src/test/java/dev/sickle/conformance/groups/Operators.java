package dev.sickle.conformance.groups;

import dev.sickle.Op;
import java.util.List;

/** What each operator means, for the tests' serial results. */
public final class Operators {
  private Operators() {}

  public static final List<Op> ARITHMETIC = List.of(Op.PLUS, Op.TIMES, Op.MIN, Op.MAX);

  /** On ints, cast the result. */
  public static long apply(Op op, long a, long b) {
    return switch (op) {
      case PLUS -> a + b;
      case TIMES -> a * b;
      case MIN -> Math.min(a, b);
      case MAX -> Math.max(a, b);
      case AND -> a & b;
      case OR -> a | b;
      case XOR -> a ^ b;
    };
  }

  /** On floats, cast the result. */
  public static double apply(Op op, double a, double b) {
    return switch (op) {
      case PLUS -> a + b;
      case TIMES -> a * b;
      case MIN -> Math.min(a, b);
      case MAX -> Math.max(a, b);
      case AND, OR, XOR -> throw new IllegalArgumentException(op.name());
    };
  }

  /** Returns the identity for a type with this greatest value. */
  public static long identity(Op op, long greatest) {
    return switch (op) {
      case PLUS, OR, XOR -> 0;
      case TIMES -> 1;
      case MIN -> greatest;
      case MAX -> ~greatest;
      case AND -> -1;
    };
  }
}

package dev.sickle.compiler.emit.opencl;

import dev.sickle.compiler.ir.Expr;

/** Constants with exactly their bits and their type. */
final class Literals {
  private Literals() {}

  static String of(Expr.Const constant) {
    long bits = constant.bits();
    return switch (constant.type()) {
      case BOOL -> bits != 0 ? "true" : "false";
      // C reads a negative number as a negation, and the most negative has no positive twin.
      case I32 -> (int) bits == Integer.MIN_VALUE ? "INT_MIN" : Integer.toString((int) bits);
      case I64 -> bits == Long.MIN_VALUE ? "LONG_MIN" : bits + "L";
      case F32 ->
          Float.isFinite(constant.asFloat())
              ? Float.toHexString(constant.asFloat()) + "f"
              : "as_float(0x" + Integer.toHexString((int) bits) + "U)";
      case F64 ->
          Double.isFinite(constant.asDouble())
              ? Double.toHexString(constant.asDouble())
              : "as_double(0x" + Long.toHexString(bits) + "UL)";
    };
  }
}

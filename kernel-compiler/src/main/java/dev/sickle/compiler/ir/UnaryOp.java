package dev.sickle.compiler.ir;

/** The operators of {@link Expr.Unary}. The result has the operand's type unless stated. */
public enum UnaryOp {
  NEG,
  /** Logical on BOOL, bitwise on integers. */
  NOT,
  ABS,
  /** Java's cast between any two of the numeric types. */
  CONVERT,
  /** A cast from I64 to I32 of a value that is known to fit. */
  NARROW_EXACT,
  /** The same bits as the other type of the same width. */
  BITCAST,
  /** Counts bits; the result is an I32 for both integer types, as it is for the next two. */
  BIT_COUNT,
  LEADING_ZEROS,
  TRAILING_ZEROS,
  // The rest take F32 or F64. These four are exact.
  SQRT,
  FLOOR,
  CEIL,
  RINT,
  // These keep OpenCL's ULP bounds.
  SIN,
  COS,
  TAN,
  ASIN,
  ACOS,
  ATAN,
  SINH,
  COSH,
  TANH,
  EXP,
  EXPM1,
  LOG,
  LOG10,
  LOG1P,
  CBRT
}

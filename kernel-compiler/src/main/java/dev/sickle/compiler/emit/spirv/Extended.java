package dev.sickle.compiler.emit.spirv;

/** The instructions in use of the OpenCL.std set. */
enum Extended {
  ACOS(0),
  ASIN(3),
  ATAN(6),
  ATAN2(7),
  CBRT(11),
  CEIL(12),
  COS(14),
  COSH(15),
  EXP(19),
  EXPM1(22),
  FABS(23),
  FLOOR(25),
  FMA(26),
  FMOD(29),
  HYPOT(32),
  LOG(37),
  LOG10(39),
  LOG1P(40),
  POW(48),
  RINT(53),
  SIN(57),
  SINH(59),
  SQRT(61),
  TAN(62),
  TANH(63),
  CLZ(151),
  S_MAX(156),
  S_MIN(158),
  S_MUL_HI(160),
  POPCOUNT(166);

  final int number;

  Extended(int number) {
    this.number = number;
  }
}

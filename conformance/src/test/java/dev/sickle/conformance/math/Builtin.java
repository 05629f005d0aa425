package dev.sickle.conformance.math;

import dev.sickle.FloatMath;
import java.util.function.DoubleBinaryOperator;

/** The functions of {@link FloatMath}, each with its documented bound; 0 is correct rounding. */
@SuppressWarnings("ImmutableEnumChecker") // The references are pure functions.
enum Builtin {
  SIN(4, (x, _) -> Math.sin(x)),
  COS(4, (x, _) -> Math.cos(x)),
  TAN(5, (x, _) -> Math.tan(x)),
  ASIN(4, (x, _) -> Math.asin(x)),
  ACOS(4, (x, _) -> Math.acos(x)),
  ATAN(5, (x, _) -> Math.atan(x)),
  SINH(4, (x, _) -> Math.sinh(x)),
  COSH(4, (x, _) -> Math.cosh(x)),
  TANH(5, (x, _) -> Math.tanh(x)),
  EXP(3, (x, _) -> Math.exp(x)),
  EXPM1(3, (x, _) -> Math.expm1(x)),
  LOG(3, (x, _) -> Math.log(x)),
  LOG10(3, (x, _) -> Math.log10(x)),
  LOG1P(2, (x, _) -> Math.log1p(x)),
  CBRT(2, (x, _) -> Math.cbrt(x)),
  SQRT(0, (x, _) -> Math.sqrt(x)),
  FLOOR(0, (x, _) -> Math.floor(x)),
  CEIL(0, (x, _) -> Math.ceil(x)),
  RINT(0, (x, _) -> Math.rint(x)),
  RSQRT(2, (x, _) -> 1 / Math.sqrt(x)),
  EXP2(2, (x, _) -> Math.pow(2, x)),
  EXP10(2, (x, _) -> Math.pow(10, x)),
  LOG2(3, (x, _) -> Math.log(x) / Math.log(2)),
  SINPI(3, (x, _) -> Reference.sinpi(x)),
  COSPI(3, (x, _) -> Reference.cospi(x)),
  TANPI(5, (x, _) -> Reference.sinpi(x) / Reference.cospi(x)),
  ASINPI(5, (x, _) -> Math.asin(x) / Math.PI),
  ACOSPI(5, (x, _) -> Math.acos(x) / Math.PI),
  ATANPI(5, (x, _) -> Math.atan(x) / Math.PI),
  ASINH(4, (x, _) -> Reference.asinh(x)),
  ACOSH(4, (x, _) -> Reference.acosh(x)),
  ATANH(5, (x, _) -> Reference.atanh(x)),
  ERF(3, (x, _) -> Reference.erf(x)),
  ERFC(8, (x, _) -> Reference.erfc(x)),
  TGAMMA(16, (x, _) -> Reference.tgamma(x)),
  LGAMMA(16, (x, _) -> Reference.lgamma(x)),
  FRACT(0, (x, _) -> Reference.fract(x)),
  LOGB(0, (x, _) -> Reference.logb(x)),
  TRUNC(0, (x, _) -> x < 0 ? Math.ceil(x) : Math.floor(x)),
  ROUND(0, (x, _) -> Math.copySign(Math.floor(Math.abs(x) + 0.5), x)),
  FREXP(0, (x, _) -> x == 0 || Double.isInfinite(x) ? x : Math.scalb(x, -1 - Math.getExponent(x))),
  ILOGB(0, (x, _) -> Double.isNaN(x) ? Integer.MAX_VALUE : (int) Reference.logb(x)),
  SIGN(0, (x, _) -> Double.isNaN(x) ? 0 : Math.signum(x)),
  DEGREES(2, (x, _) -> Math.toDegrees(x)),
  RADIANS(2, (x, _) -> Math.toRadians(x)),
  ATAN2(6, Math::atan2),
  ATAN2PI(6, (x, y) -> Math.atan2(x, y) / Math.PI),
  HYPOT(4, Math::hypot),
  POW(16, Math::pow),
  POWR(16, (x, y) -> Math.exp(y * Math.log(x))),
  REMAINDER(0, Math::IEEEremainder),
  REMQUO(0, Reference::remquo),
  NEXTAFTER(0, (x, y) -> Math.nextAfter((float) x, y)),
  FDIM(0, (x, y) -> x == y ? 0 : Math.max(x - y, 0)),
  FMIN(0, (x, y) -> Reference.least(x, y, v -> v)),
  FMAX(0, (x, y) -> Reference.least(x, y, v -> -v)),
  MINMAG(
      0,
      (x, y) ->
          Math.abs(x) == Math.abs(y)
              ? Reference.least(x, y, v -> v)
              : Reference.least(x, y, Math::abs)),
  MAXMAG(
      0,
      (x, y) ->
          Math.abs(x) == Math.abs(y)
              ? Reference.least(x, y, v -> -v)
              : Reference.least(x, y, v -> -Math.abs(v))),
  POWN(16, (x, y) -> Math.pow(x, (int) y)),
  ROOTN(4, (x, y) -> Reference.rootn(x, (int) y)),
  LDEXP(0, (x, y) -> Math.scalb(x, (int) y));

  final int bound;
  private final DoubleBinaryOperator reference;

  Builtin(int bound, DoubleBinaryOperator reference) {
    this.bound = bound;
    this.reference = reference;
  }

  /** One switch, so that one kernel serves all. */
  float apply(float x, float y) {
    return switch (this) {
      case SIN -> FloatMath.sin(x);
      case COS -> FloatMath.cos(x);
      case TAN -> FloatMath.tan(x);
      case ASIN -> FloatMath.asin(x);
      case ACOS -> FloatMath.acos(x);
      case ATAN -> FloatMath.atan(x);
      case SINH -> FloatMath.sinh(x);
      case COSH -> FloatMath.cosh(x);
      case TANH -> FloatMath.tanh(x);
      case EXP -> FloatMath.exp(x);
      case EXPM1 -> FloatMath.expm1(x);
      case LOG -> FloatMath.log(x);
      case LOG10 -> FloatMath.log10(x);
      case LOG1P -> FloatMath.log1p(x);
      case CBRT -> FloatMath.cbrt(x);
      case SQRT -> FloatMath.sqrt(x);
      case FLOOR -> FloatMath.floor(x);
      case CEIL -> FloatMath.ceil(x);
      case RINT -> FloatMath.rint(x);
      case RSQRT -> FloatMath.rsqrt(x);
      case EXP2 -> FloatMath.exp2(x);
      case EXP10 -> FloatMath.exp10(x);
      case LOG2 -> FloatMath.log2(x);
      case SINPI -> FloatMath.sinpi(x);
      case COSPI -> FloatMath.cospi(x);
      case TANPI -> FloatMath.tanpi(x);
      case ASINPI -> FloatMath.asinpi(x);
      case ACOSPI -> FloatMath.acospi(x);
      case ATANPI -> FloatMath.atanpi(x);
      case ASINH -> FloatMath.asinh(x);
      case ACOSH -> FloatMath.acosh(x);
      case ATANH -> FloatMath.atanh(x);
      case ERF -> FloatMath.erf(x);
      case ERFC -> FloatMath.erfc(x);
      case TGAMMA -> FloatMath.tgamma(x);
      case LGAMMA -> FloatMath.lgamma(x);
      case FRACT -> FloatMath.fract(x);
      case LOGB -> FloatMath.logb(x);
      case TRUNC -> FloatMath.trunc(x);
      case ROUND -> FloatMath.round(x);
      case FREXP -> FloatMath.frexp(x);
      case ILOGB -> (float) FloatMath.ilogb(x);
      case SIGN -> FloatMath.sign(x);
      case DEGREES -> FloatMath.degrees(x);
      case RADIANS -> FloatMath.radians(x);
      case ATAN2 -> FloatMath.atan2(x, y);
      case ATAN2PI -> FloatMath.atan2pi(x, y);
      case HYPOT -> FloatMath.hypot(x, y);
      case POW -> FloatMath.pow(x, y);
      case POWR -> FloatMath.powr(x, y);
      case REMAINDER -> FloatMath.remainder(x, y);
      case REMQUO -> (float) FloatMath.remquo(x, y);
      case NEXTAFTER -> FloatMath.nextafter(x, y);
      case FDIM -> FloatMath.fdim(x, y);
      case FMIN -> FloatMath.fmin(x, y);
      case FMAX -> FloatMath.fmax(x, y);
      case MINMAG -> FloatMath.minmag(x, y);
      case MAXMAG -> FloatMath.maxmag(x, y);
      case POWN -> FloatMath.pown(x, (int) y);
      case ROOTN -> FloatMath.rootn(x, (int) y);
      case LDEXP -> FloatMath.ldexp(x, (int) y);
    };
  }

  /** Returns whether it does without the device's approximate functions. */
  boolean givesTheJvmsBits() {
    return switch (this) {
      case RSQRT,
          EXP2,
          EXP10,
          LOG2,
          SINPI,
          COSPI,
          TANPI,
          ERF,
          ERFC,
          TGAMMA,
          ROOTN,
          DEGREES,
          RADIANS ->
          true;
      default -> bound == 0;
    };
  }

  double exact(float x, float y) {
    return reference.applyAsDouble(x, y);
  }

  /** Returns a result's error in ULP. A wrong NaN, infinity or sign of zero is infinitely wrong. */
  double error(float x, float y, float actual) {
    double exact = exact(x, y);
    float rounded = (float) exact;
    if (Float.compare(rounded, actual) == 0) {
      return 0;
    } else if (bound == 0
        || !Double.isFinite(exact)
        || Float.isNaN(actual)
        || (exact == 0 && actual == 0)) {
      return Double.POSITIVE_INFINITY;
    }
    float size = Math.min(Math.abs(rounded), Float.MAX_VALUE);
    double finite = Math.clamp(actual, -0x1p128, 0x1p128);
    return Math.abs(finite - exact) / Math.ulp(this == LGAMMA && x < 0 ? Math.max(size, 1) : size);
  }
}

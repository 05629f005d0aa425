package dev.sickle;

/**
 * The approximations behind {@link FloatMath}. Each polynomial is a least-squares fit of the
 * relative error over the range that its method states.
 */
final class Approximations {
  private static final float LOG2_E = 1.442695f;
  private static final float LOG2_E_REST = 1.925963e-8f;

  private Approximations() {}

  /** Returns {@code x * 2^n} with one rounding, for x near 1 and n up to 240 in magnitude. */
  static float scale(float x, int n) {
    return x * powerOfTwo(n >> 1) * powerOfTwo(n - (n >> 1));
  }

  private static float powerOfTwo(int n) {
    return Float.intBitsToFloat((n + 127) << 23);
  }

  /** Returns {@code factor * 2^(x + rest)}, for x up to 240 in magnitude and a tiny rest. */
  static float exp2(float x, float rest, float factor) {
    float n = FloatMath.rint(x);
    float r = (x - n) + rest;
    float p = 0.00015375005f;
    p = p * r + 0.0013387894f;
    p = p * r + 0.009618327f;
    p = p * r + 0.055503663f;
    p = p * r + 0.24022649f;
    p = p * r + 0.6931472f;
    return scale(factor * (p * r + 1), (int) n);
  }

  /** Returns {@code log2(1 + f)}, for 1 + f within a factor of the square root of 2 of 1. */
  static float log2OfOnePlus(float f) {
    float p = -0.09700677f;
    p = p * f + 0.17898777f;
    p = p * f - 0.19326706f;
    p = p * f + 0.20609017f;
    p = p * f - 0.23949759f;
    p = p * f + 0.28846306f;
    p = p * f - 0.3606991f;
    p = p * f + 0.48090097f;
    p = p * f - 0.72134733f;
    p = p * f + 1.442695f;
    return p * f;
  }

  /** Returns {@code sin(pi * (x + quarterTurns / 2))}, for x of at least 0. A zero is positive. */
  static float sinpi(float x, int quarterTurns) {
    // Large floats are even integers.
    float small = x < 0x1p24f ? x : Float.isFinite(x) ? 0 : Float.NaN;
    float n = FloatMath.rint(2 * small);
    float r = small - 0.5f * n;
    int quadrant = (int) n + quarterTurns;
    float value = (quadrant & 1) == 0 ? sinpiNearZero(r) : cospiNearZero(r);
    return (quadrant & 2) == 0 ? value : 0 - value;
  }

  /** For r up to 1/4 in magnitude, as is the next. */
  private static float sinpiNearZero(float r) {
    float s = r * r;
    float p = 0.24001423f;
    p = p * s - 0.62166476f;
    p = p * s + 2.5512216f;
    p = p * s - 5.1677313f;
    p = p * s + 3.1415927f;
    return p * r;
  }

  private static float cospiNearZero(float r) {
    float s = r * r;
    float p = 0.22685821f;
    p = p * s - 1.3345603f;
    p = p * s + 4.0586925f;
    p = p * s - 4.934802f;
    return p * s + 1;
  }

  /** For x up to 1 in magnitude. */
  static float erfNearZero(float x) {
    float s = x * x;
    float p = 6.184928e-5f;
    p = p * s - 0.00074621465f;
    p = p * s + 0.0051189656f;
    p = p * s - 0.026811559f;
    p = p * s + 0.11282329f;
    p = p * s - 0.37612465f;
    p = p * s + 1.1283791f;
    return p * x;
  }

  /** For x of at least 1/2. */
  static float erfcTail(float x) {
    float a = Math.min(x, 11);
    float t = 2 / (2 + a);
    float u = t - 0.5f;
    float p = -0.06043423f;
    p = p * u + 0.051012285f;
    p = p * u + 0.09601898f;
    p = p * u - 0.10347066f;
    p = p * u - 0.17194721f;
    p = p * u + 0.14576338f;
    p = p * u + 0.5589418f;
    p = p * u + 0.68716073f;
    p = p * u + 0.51079136f;
    // The exponent is up to 175, so it needs more than a float's precision.
    float square = a * a;
    float exponent = square * LOG2_E;
    float rest =
        Math.fma(square, LOG2_E, -exponent)
            + square * LOG2_E_REST
            + Math.fma(a, a, -square) * LOG2_E;
    return exp2(-exponent, -rest, p * t);
  }

  /** Returns s such that {@code 1 / gamma(1 + r) = 1 + r - r * s}, for r up to 1/2 in magnitude. */
  private static float gammaSlope(float r) {
    float p = 0.00023248473f;
    p = p * r + 0.0011028075f;
    p = p * r - 0.007220087f;
    p = p * r + 0.00963108f;
    p = p * r + 0.04219661f;
    p = p * r - 0.16653895f;
    p = p * r + 0.042002827f;
    p = p * r + 0.65587807f;
    p = p * r + 0.42278433f;
    return p;
  }

  /** Steps from the nearest integer to 1. Each factor is exact. */
  static float gamma(float x) {
    float n = FloatMath.rint(x);
    float r = x - n;
    if (x > 36) {
      return Float.POSITIVE_INFINITY;
    } else if (x < 0 && x == n) {
      return Float.NaN;
    } else if (x < -50) {
      return Math.copySign(0, FloatMath.sinpi(x));
    } else if (x == 0) {
      return Math.copySign(Float.POSITIVE_INFINITY, x);
    }
    float reciprocal = 1 + r * (1 - gammaSlope(r));
    if (n > 0) {
      float product = 1 / reciprocal;
      for (float k = 1; k < n; k++) {
        product *= r + k;
      }
      return product;
    }
    // The divisor would overflow while the result is still a denormal number.
    float shrink = n < -20 ? 0x1p-100f : 1;
    float divisor = reciprocal * shrink;
    for (float k = n; k <= 0; k++) {
      divisor *= r + k;
    }
    return 1 / divisor * shrink;
  }

  static float logGamma(float x) {
    float a = Math.abs(x);
    float n = FloatMath.rint(x);
    if (a == Float.POSITIVE_INFINITY || (x <= 0 && x == n)) {
      return Float.POSITIVE_INFINITY;
    } else if (a >= 12) {
      float v = 1 / a;
      float stirling =
          (a - 0.5f) * (FloatMath.log(a) - 1) + (0.41893855f + v * (1f / 12 - v * v * (1f / 360)));
      return x > 0
          ? stirling
          : -FloatMath.log(Math.abs(a * FloatMath.sinpi(a)) * FloatMath.ONE_OVER_PI) - stirling;
    } else if (n < 0 || n > 2) {
      return FloatMath.log(Math.abs(gamma(x)));
    }
    // The result is zero at 1 and at 2, so these forms keep r as a factor.
    float r = x - n;
    float slope = gammaSlope(r);
    float excess = r * (1 - slope);
    if (n == 2) {
      return FloatMath.log1p(r * slope / (1 + excess));
    }
    return (n == 0 ? -FloatMath.log(a) : 0) - FloatMath.log1p(excess);
  }
}

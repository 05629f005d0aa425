package dev.sickle.conformance.math;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.function.DoubleUnaryOperator;

/** The functions that the JDK lacks, in double precision and by other methods than Sickle's. */
final class Reference {
  private Reference() {}

  static double sinpi(double x) {
    double r = Math.IEEEremainder(x, 2);
    if (r == Math.rint(r)) {
      return Math.copySign(0, x);
    }
    return Math.sin(Math.PI * (Math.abs(r) > 0.5 ? Math.copySign(1, r) - r : r));
  }

  static double cospi(double x) {
    return Math.sin(Math.PI * (0.5 - Math.abs(Math.IEEEremainder(x, 2))));
  }

  static double asinh(double x) {
    double a = Math.abs(x);
    return a < 1e-5 ? x : Math.copySign(Math.log(a + Math.sqrt(a * a + 1)), x);
  }

  static double acosh(double x) {
    return x < 1 ? Double.NaN : Math.log(x + Math.sqrt(x * x - 1));
  }

  static double atanh(double x) {
    return (Math.log1p(x) - Math.log1p(-x)) / 2;
  }

  static double erf(double x) {
    if (!(Math.abs(x) < 2)) {
      return Math.copySign(1 - erfc(Math.abs(x)), x);
    }
    double term = x;
    double sum = x;
    for (int n = 1; n < 40; n++) {
      term *= 2 * x * x / (2 * n + 1);
      sum += term;
    }
    return 2 / Math.sqrt(Math.PI) * Math.exp(-x * x) * sum;
  }

  static double erfc(double x) {
    if (x < 2) {
      return 1 - erf(x);
    }
    double fraction = x;
    for (int n = 60; n > 0; n--) {
      fraction = x + n / 2.0 / fraction;
    }
    return Math.exp(-x * x) / Math.sqrt(Math.PI) / fraction;
  }

  static double tgamma(double x) {
    if (x < 0 && x == Math.rint(x)) {
      return Double.NaN;
    }
    return Math.copySign(Math.exp(lgamma(x)), x > 0 ? 1 : sinpi(x));
  }

  static double lgamma(double x) {
    if (Double.isInfinite(x) || x == 1 || x == 2) {
      return Double.isInfinite(x) ? Double.POSITIVE_INFINITY : 0;
    } else if (x < 0) {
      return Math.log(Math.PI / Math.abs(sinpi(x))) - lgamma(1 - x);
    }
    double product = 1;
    double z = Math.abs(x);
    for (; z < 12; z++) {
      product *= z;
    }
    double s = 1 / (z * z);
    double series =
        (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188)))) / z;
    return (z - 0.5) * Math.log(z) - z + Math.log(2 * Math.PI) / 2 + series - Math.log(product);
  }

  static double fract(double x) {
    return x == 0 || Double.isInfinite(x)
        ? Math.copySign(0, x)
        : Math.min(x - Math.floor(x), Math.nextDown(1f));
  }

  static double logb(double x) {
    return x == 0 || !Double.isFinite(x) ? Math.log(Math.abs(x)) : Math.getExponent(x);
  }

  static double rootn(double x, int n) {
    if (n == 0 || (x < 0 && n % 2 == 0)) {
      return Double.NaN;
    }
    return Math.copySign(Math.pow(Math.abs(x), 1.0 / n), n % 2 == 0 ? 1 : x);
  }

  static double remquo(double x, double y) {
    if (!Double.isFinite(x) || !Double.isFinite(y) || y == 0) {
      return 0;
    }
    BigInteger quotient =
        new BigDecimal(x).divide(new BigDecimal(y), 0, RoundingMode.HALF_EVEN).toBigInteger();
    return quotient.remainder(BigInteger.valueOf(8)).intValue();
  }

  /** Returns the value with the lesser key, where NaN comes last; x if they are equal. */
  static double least(double x, double y, DoubleUnaryOperator key) {
    return Double.compare(key.applyAsDouble(y) + 0.0, key.applyAsDouble(x) + 0.0) < 0 ? y : x;
  }
}

package dev.sickle.core.span;

import dev.sickle.DoubleAtomic;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;

final class DoubleCell extends Cell implements DoubleAtomic {
  DoubleCell(View span, long index, MemoryOrder order, MemoryScope scope) {
    super(span, index, order, scope);
  }

  private static double value(long bits) {
    return Double.longBitsToDouble(bits);
  }

  private static long raw(double value) {
    return Double.doubleToRawLongBits(value);
  }

  @Override
  public double load() {
    return value(bits());
  }

  @Override
  public void store(double value) {
    bits(raw(value));
  }

  @Override
  public double exchange(double value) {
    return value(update(_ -> raw(value)));
  }

  @Override
  public double compareAndExchange(double expected, double value) {
    return value(replace(raw(expected), raw(value)));
  }

  @Override
  public boolean compareAndSet(double expected, double value) {
    return replace(raw(expected), raw(value)) == raw(expected);
  }

  @Override
  public double fetchAdd(double value) {
    return value(update(old -> raw(value(old) + value)));
  }

  @Override
  public double fetchSub(double value) {
    return value(update(old -> raw(value(old) - value)));
  }

  @Override
  public double fetchMin(double value) {
    return value(update(old -> raw(Math.min(value(old), value))));
  }

  @Override
  public double fetchMax(double value) {
    return value(update(old -> raw(Math.max(value(old), value))));
  }
}

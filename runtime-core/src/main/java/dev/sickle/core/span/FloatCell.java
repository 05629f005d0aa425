package dev.sickle.core.span;

import dev.sickle.FloatAtomic;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;

final class FloatCell extends Cell implements FloatAtomic {
  FloatCell(View span, long index, MemoryOrder order, MemoryScope scope) {
    super(span, index, order, scope);
  }

  private static float value(long bits) {
    return Float.intBitsToFloat((int) bits);
  }

  private static long raw(float value) {
    return Float.floatToRawIntBits(value);
  }

  @Override
  public float load() {
    return value(bits());
  }

  @Override
  public void store(float value) {
    bits(raw(value));
  }

  @Override
  public float exchange(float value) {
    return value(update(_ -> raw(value)));
  }

  @Override
  public float compareAndExchange(float expected, float value) {
    return value(replace(raw(expected), raw(value)));
  }

  @Override
  public boolean compareAndSet(float expected, float value) {
    return replace(raw(expected), raw(value)) == raw(expected);
  }

  @Override
  public float fetchAdd(float value) {
    return value(update(old -> raw(value(old) + value)));
  }

  @Override
  public float fetchSub(float value) {
    return value(update(old -> raw(value(old) - value)));
  }

  @Override
  public float fetchMin(float value) {
    return value(update(old -> raw(Math.min(value(old), value))));
  }

  @Override
  public float fetchMax(float value) {
    return value(update(old -> raw(Math.max(value(old), value))));
  }
}

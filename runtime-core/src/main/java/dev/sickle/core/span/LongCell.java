package dev.sickle.core.span;

import dev.sickle.LongAtomic;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;

final class LongCell extends Cell implements LongAtomic {
  LongCell(View span, long index, MemoryOrder order, MemoryScope scope) {
    super(span, index, order, scope);
  }

  @Override
  public long load() {
    return bits();
  }

  @Override
  public void store(long value) {
    bits(value);
  }

  @Override
  public long exchange(long value) {
    return update(_ -> value);
  }

  @Override
  public long compareAndExchange(long expected, long value) {
    return replace(expected, value);
  }

  @Override
  public boolean compareAndSet(long expected, long value) {
    return replace(expected, value) == expected;
  }

  @Override
  public long fetchAdd(long value) {
    return update(old -> old + value);
  }

  @Override
  public long fetchSub(long value) {
    return update(old -> old - value);
  }

  @Override
  public long fetchMin(long value) {
    return update(old -> Math.min(old, value));
  }

  @Override
  public long fetchMax(long value) {
    return update(old -> Math.max(old, value));
  }

  @Override
  public long fetchAnd(long value) {
    return update(old -> old & value);
  }

  @Override
  public long fetchOr(long value) {
    return update(old -> old | value);
  }

  @Override
  public long fetchXor(long value) {
    return update(old -> old ^ value);
  }
}

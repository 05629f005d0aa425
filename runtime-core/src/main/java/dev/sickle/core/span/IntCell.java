package dev.sickle.core.span;

import dev.sickle.IntAtomic;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;

final class IntCell extends Cell implements IntAtomic {
  IntCell(View span, long index, MemoryOrder order, MemoryScope scope) {
    super(span, index, order, scope);
  }

  @Override
  public int load() {
    return (int) bits();
  }

  @Override
  public void store(int value) {
    bits(value);
  }

  @Override
  public int exchange(int value) {
    return (int) update(_ -> value);
  }

  @Override
  public int compareAndExchange(int expected, int value) {
    return (int) replace(expected, value);
  }

  @Override
  public boolean compareAndSet(int expected, int value) {
    return replace(expected, value) == expected;
  }

  @Override
  public int fetchAdd(int value) {
    return (int) update(old -> old + value);
  }

  @Override
  public int fetchSub(int value) {
    return (int) update(old -> old - value);
  }

  @Override
  public int fetchMin(int value) {
    return (int) update(old -> Math.min(old, value));
  }

  @Override
  public int fetchMax(int value) {
    return (int) update(old -> Math.max(old, value));
  }

  @Override
  public int fetchAnd(int value) {
    return (int) update(old -> old & value);
  }

  @Override
  public int fetchOr(int value) {
    return (int) update(old -> old | value);
  }

  @Override
  public int fetchXor(int value) {
    return (int) update(old -> old ^ value);
  }
}

package dev.sickle.compiler.library.span;

import dev.sickle.IntAtomic;
import dev.sickle.IntSpan;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;
import dev.sickle.compiler.library.atomics.AtomicCell;
import dev.sickle.compiler.library.atomics.Atomics;
import dev.sickle.compiler.library.values.Numbers;

abstract class DeviceIntSpan extends DeviceSpan<Integer, IntSpan> implements IntSpan {
  @Override
  public int get(long index) {
    return load(address(index));
  }

  @Override
  public int get(long row, long column) {
    return load(address(row, column));
  }

  @Override
  public int get(long plane, long row, long column) {
    return load(address(plane, row, column));
  }

  @Override
  public void set(long index, int value) {
    store(address(index), value);
  }

  @Override
  public void set(long row, long column, int value) {
    store(address(row, column), value);
  }

  @Override
  public void set(long plane, long row, long column, int value) {
    store(address(plane, row, column), value);
  }

  @Override
  public IntAtomic atomic(long index) {
    return atomic(index, MemoryOrder.RELAXED, MemoryScope.DEVICE);
  }

  @Override
  public IntAtomic atomic(long index, MemoryOrder order, MemoryScope scope) {
    return new Atomics.OfInt(AtomicCell.of(Numbers.INT, this, index, order, scope));
  }
}

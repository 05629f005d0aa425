package dev.sickle.compiler.library.span;

import dev.sickle.LongAtomic;
import dev.sickle.LongSpan;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;
import dev.sickle.compiler.library.atomics.AtomicCell;
import dev.sickle.compiler.library.atomics.Atomics;
import dev.sickle.compiler.library.values.Numbers;

abstract class DeviceLongSpan extends DeviceSpan<Long, LongSpan> implements LongSpan {
  @Override
  public long get(long index) {
    return load(address(index));
  }

  @Override
  public long get(long row, long column) {
    return load(address(row, column));
  }

  @Override
  public long get(long plane, long row, long column) {
    return load(address(plane, row, column));
  }

  @Override
  public void set(long index, long value) {
    store(address(index), value);
  }

  @Override
  public void set(long row, long column, long value) {
    store(address(row, column), value);
  }

  @Override
  public void set(long plane, long row, long column, long value) {
    store(address(plane, row, column), value);
  }

  @Override
  public LongAtomic atomic(long index) {
    return atomic(index, MemoryOrder.RELAXED, MemoryScope.DEVICE);
  }

  @Override
  public LongAtomic atomic(long index, MemoryOrder order, MemoryScope scope) {
    return new Atomics.OfLong(AtomicCell.of(Numbers.LONG, this, index, order, scope));
  }
}

package dev.sickle.compiler.library.span;

import dev.sickle.DoubleAtomic;
import dev.sickle.DoubleSpan;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;
import dev.sickle.compiler.library.atomics.AtomicCell;
import dev.sickle.compiler.library.atomics.Atomics;
import dev.sickle.compiler.library.values.Numbers;

abstract class DeviceDoubleSpan extends DeviceSpan<Double, DoubleSpan> implements DoubleSpan {
  @Override
  public double get(long index) {
    return load(address(index));
  }

  @Override
  public double get(long row, long column) {
    return load(address(row, column));
  }

  @Override
  public double get(long plane, long row, long column) {
    return load(address(plane, row, column));
  }

  @Override
  public void set(long index, double value) {
    store(address(index), value);
  }

  @Override
  public void set(long row, long column, double value) {
    store(address(row, column), value);
  }

  @Override
  public void set(long plane, long row, long column, double value) {
    store(address(plane, row, column), value);
  }

  @Override
  public DoubleAtomic atomic(long index) {
    return atomic(index, MemoryOrder.RELAXED, MemoryScope.DEVICE);
  }

  @Override
  public DoubleAtomic atomic(long index, MemoryOrder order, MemoryScope scope) {
    return new Atomics.OfDouble(AtomicCell.of(Numbers.DOUBLE, this, index, order, scope));
  }
}

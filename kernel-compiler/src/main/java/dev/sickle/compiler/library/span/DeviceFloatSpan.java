package dev.sickle.compiler.library.span;

import dev.sickle.FloatAtomic;
import dev.sickle.FloatSpan;
import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;
import dev.sickle.compiler.library.atomics.AtomicCell;
import dev.sickle.compiler.library.atomics.Atomics;
import dev.sickle.compiler.library.values.Numbers;

abstract class DeviceFloatSpan extends DeviceSpan<Float, FloatSpan> implements FloatSpan {
  @Override
  public float get(long index) {
    return load(address(index));
  }

  @Override
  public float get(long row, long column) {
    return load(address(row, column));
  }

  @Override
  public float get(long plane, long row, long column) {
    return load(address(plane, row, column));
  }

  @Override
  public void set(long index, float value) {
    store(address(index), value);
  }

  @Override
  public void set(long row, long column, float value) {
    store(address(row, column), value);
  }

  @Override
  public void set(long plane, long row, long column, float value) {
    store(address(plane, row, column), value);
  }

  @Override
  public FloatAtomic atomic(long index) {
    return atomic(index, MemoryOrder.RELAXED, MemoryScope.DEVICE);
  }

  @Override
  public FloatAtomic atomic(long index, MemoryOrder order, MemoryScope scope) {
    return new Atomics.OfFloat(AtomicCell.of(Numbers.FLOAT, this, index, order, scope));
  }
}

package dev.sickle.compiler.library.span;

import dev.sickle.DoubleSpan;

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
}

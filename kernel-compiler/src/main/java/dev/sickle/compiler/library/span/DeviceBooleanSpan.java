package dev.sickle.compiler.library.span;

import dev.sickle.BooleanSpan;

abstract class DeviceBooleanSpan extends DeviceSpan<Boolean, BooleanSpan> implements BooleanSpan {
  @Override
  public boolean get(long index) {
    return load(address(index));
  }

  @Override
  public boolean get(long row, long column) {
    return load(address(row, column));
  }

  @Override
  public boolean get(long plane, long row, long column) {
    return load(address(plane, row, column));
  }

  @Override
  public void set(long index, boolean value) {
    store(address(index), value);
  }

  @Override
  public void set(long row, long column, boolean value) {
    store(address(row, column), value);
  }

  @Override
  public void set(long plane, long row, long column, boolean value) {
    store(address(plane, row, column), value);
  }
}

package dev.sickle.compiler.library.span;

import dev.sickle.ShortSpan;

abstract class DeviceShortSpan extends DeviceSpan<Short, ShortSpan> implements ShortSpan {
  @Override
  public short get(long index) {
    return load(address(index));
  }

  @Override
  public short get(long row, long column) {
    return load(address(row, column));
  }

  @Override
  public short get(long plane, long row, long column) {
    return load(address(plane, row, column));
  }

  @Override
  public void set(long index, short value) {
    store(address(index), value);
  }

  @Override
  public void set(long row, long column, short value) {
    store(address(row, column), value);
  }

  @Override
  public void set(long plane, long row, long column, short value) {
    store(address(plane, row, column), value);
  }
}

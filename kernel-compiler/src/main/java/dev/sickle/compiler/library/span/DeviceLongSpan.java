package dev.sickle.compiler.library.span;

import dev.sickle.LongSpan;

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
}

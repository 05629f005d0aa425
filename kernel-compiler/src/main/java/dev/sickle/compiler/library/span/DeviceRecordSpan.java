package dev.sickle.compiler.library.span;

import dev.sickle.RecordSpan;

abstract class DeviceRecordSpan<R extends Record> extends DeviceSpan<R, RecordSpan<R>>
    implements RecordSpan<R> {
  @Override
  public R get(long index) {
    return load(address(index));
  }

  @Override
  public R get(long row, long column) {
    return load(address(row, column));
  }

  @Override
  public R get(long plane, long row, long column) {
    return load(address(plane, row, column));
  }

  @Override
  public void set(long index, R value) {
    store(address(index), value);
  }

  @Override
  public void set(long row, long column, R value) {
    store(address(row, column), value);
  }

  @Override
  public void set(long plane, long row, long column, R value) {
    store(address(plane, row, column), value);
  }
}

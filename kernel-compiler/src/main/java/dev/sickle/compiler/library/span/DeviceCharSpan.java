package dev.sickle.compiler.library.span;

import dev.sickle.CharSpan;

abstract class DeviceCharSpan extends DeviceSpan<Character, CharSpan> implements CharSpan {
  @Override
  public char get(long index) {
    return load(address(index));
  }

  @Override
  public char get(long row, long column) {
    return load(address(row, column));
  }

  @Override
  public char get(long plane, long row, long column) {
    return load(address(plane, row, column));
  }

  @Override
  public void set(long index, char value) {
    store(address(index), value);
  }

  @Override
  public void set(long row, long column, char value) {
    store(address(row, column), value);
  }

  @Override
  public void set(long plane, long row, long column, char value) {
    store(address(plane, row, column), value);
  }
}

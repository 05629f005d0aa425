package dev.sickle.compiler.library.span;

import dev.sickle.Bfloat16;
import dev.sickle.Bfloat16Span;

abstract class DeviceBfloat16Span extends DeviceSpan<Short, Bfloat16Span> implements Bfloat16Span {
  @Override
  public float get(long index) {
    return Bfloat16.toFloat(load(address(index)));
  }

  @Override
  public float get(long row, long column) {
    return Bfloat16.toFloat(load(address(row, column)));
  }

  @Override
  public float get(long plane, long row, long column) {
    return Bfloat16.toFloat(load(address(plane, row, column)));
  }

  @Override
  public void set(long index, float value) {
    store(address(index), Bfloat16.fromFloat(value));
  }

  @Override
  public void set(long row, long column, float value) {
    store(address(row, column), Bfloat16.fromFloat(value));
  }

  @Override
  public void set(long plane, long row, long column, float value) {
    store(address(plane, row, column), Bfloat16.fromFloat(value));
  }
}

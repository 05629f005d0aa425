package dev.sickle.compiler.library.span;

import dev.sickle.Float16;
import dev.sickle.HalfSpan;

abstract class DeviceHalfSpan extends DeviceSpan<Short, HalfSpan> implements HalfSpan {
  @Override
  public float get(long index) {
    return Float16.toFloat(load(address(index)));
  }

  @Override
  public float get(long row, long column) {
    return Float16.toFloat(load(address(row, column)));
  }

  @Override
  public float get(long plane, long row, long column) {
    return Float16.toFloat(load(address(plane, row, column)));
  }

  @Override
  public void set(long index, float value) {
    store(address(index), Float16.fromFloat(value));
  }

  @Override
  public void set(long row, long column, float value) {
    store(address(row, column), Float16.fromFloat(value));
  }

  @Override
  public void set(long plane, long row, long column, float value) {
    store(address(plane, row, column), Float16.fromFloat(value));
  }
}

package dev.sickle.compiler.library.span;

import dev.sickle.ByteSpan;

abstract class DeviceByteSpan extends DeviceSpan<Byte, ByteSpan> implements ByteSpan {
  @Override
  public byte get(long index) {
    return load(address(index));
  }

  @Override
  public byte get(long row, long column) {
    return load(address(row, column));
  }

  @Override
  public byte get(long plane, long row, long column) {
    return load(address(plane, row, column));
  }

  @Override
  public void set(long index, byte value) {
    store(address(index), value);
  }

  @Override
  public void set(long row, long column, byte value) {
    store(address(row, column), value);
  }

  @Override
  public void set(long plane, long row, long column, byte value) {
    store(address(plane, row, column), value);
  }
}

package dev.sickle.compiler.library.span;

/** A span's extents, and how its rows lie. For a captured span each field is read only on use. */
public final class Geometry {
  final int rank;
  final long planes;
  final long rows;
  final long columns;
  final long rowPitch;
  final long planePitch;
  final boolean contiguous;

  Geometry(int rank, long planes, long rows, long columns) {
    this.rank = rank;
    this.planes = planes;
    this.rows = rows;
    this.columns = columns;
    this.rowPitch = columns;
    this.planePitch = rows * columns;
    this.contiguous = true;
  }

  static Geometry linear(long length) {
    return new Geometry(1, 1, 1, length);
  }
}

package dev.sickle.compiler.frontend;

/**
 * An object whose contents change, and so live in the {@link Frame}: an array of references, a
 * string builder, or an object under construction.
 */
final class Cell {
  final int serial;
  final boolean ofGroup;

  /** Whether a constructor may still write its fields. */
  boolean constructing;

  /** Whether another object refers to it, so that it cannot be replaced by a finished one. */
  boolean escaped;

  Cell(int serial, boolean ofGroup) {
    this.serial = serial;
    this.ofGroup = ofGroup;
  }

  /** Notes that a value has been put inside another. */
  static void escape(Value value) {
    if (!(value instanceof Num)) {
      for (Choice.Case option : Choice.casesOf(value)) {
        if (option.ref().detail instanceof Cell cell) {
          cell.escaped = true;
        }
      }
    }
  }
}

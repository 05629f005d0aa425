package dev.sickle.host.emit;

/** What a generated class implements. */
abstract class Code {
  /** Runs the work-group, or the part of a row, that the frame's arguments name. */
  abstract void run(Frame frame);

  /** Calls each method of vector code once. */
  abstract void prime(Frame frame);
}

package dev.sickle.compiler.library.attachments;

/** What a launch captures of one attachment. */
public interface Supply {
  /** Makes a work-item's state. The attachment's scratch block has the same constant number. */
  Sink open(int slot);
}

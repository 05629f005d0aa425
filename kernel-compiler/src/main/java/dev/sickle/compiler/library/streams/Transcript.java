package dev.sickle.compiler.library.streams;

import java.io.IOException;
import java.io.UncheckedIOException;

/** The text of one run, which keeps a stream's limits for every device. */
final class Transcript {
  private final int totalChars;
  private final int itemChars;
  private final StringBuilder text = new StringBuilder();

  Transcript(int totalChars, int itemChars) {
    this.totalChars = totalChars;
    this.itemChars = itemChars;
  }

  /** Adds what one work-item printed between two flushes: cut to its limit, and only if it fits. */
  void add(CharSequence piece) {
    int length = Math.min(piece.length(), itemChars);
    if (length > 0
        && length < piece.length()
        && Character.isHighSurrogate(piece.charAt(length - 1))) {
      length--;
    }
    if (length <= totalChars - text.length()) {
      text.append(piece, 0, length);
    }
  }

  void writeTo(Appendable out) {
    if (text.isEmpty()) {
      return;
    }
    try {
      out.append(text);
    } catch (IOException e) {
      throw new UncheckedIOException("A kernel's stream could not be written", e);
    }
  }
}

package dev.sickle.compiler.emit.opencl;

import dev.sickle.compiler.ir.Label;
import dev.sickle.compiler.ir.Location;
import dev.sickle.compiler.ir.Memory;
import dev.sickle.compiler.ir.Storage;
import dev.sickle.compiler.ir.Var;
import java.util.StringJoiner;

/**
 * Identifiers and comments. Users' text gets into the source only through here, and only as
 * characters that mean nothing to the preprocessor.
 */
final class Names {
  private static final int MAX_HINT_LENGTH = 32;

  private Names() {}

  /** No keyword, built-in or macro has the form of a word, one underscore and a number. */
  static String of(Var variable) {
    return word(variable.hint(), "v") + "_" + variable.id();
  }

  static String of(Memory memory) {
    String word =
        switch (memory) {
          case Memory.Global global -> word(global.hint(), "span");
          case Memory.LocalParameter _, Memory.Local _ -> "shared";
          case Memory.Private _ -> "array";
          case Memory.Table _ -> "table";
          case Memory.FaultRecord _ -> "fault";
        };
    return word + "_m" + memory.id();
  }

  static String of(Label label) {
    return "end" + label.id();
  }

  static String group(int axis) {
    return "group" + axis;
  }

  static String range(int axis) {
    return "range" + axis;
  }

  static String addressSpace(Memory memory) {
    return switch (memory) {
      case Memory.Global _, Memory.FaultRecord _ -> "global";
      case Memory.LocalParameter _, Memory.Local _ -> "local";
      case Memory.Private _ -> "private";
      case Memory.Table _ -> "constant";
    };
  }

  /** Returns the element type that the memory's name has in C. */
  static Storage declaredStorage(Memory memory) {
    if (!(memory instanceof Memory.Table) || !memory.element().type().isFloat()) {
      return memory.element();
    }
    return memory.element() == Storage.F32 ? Storage.I32 : Storage.I64;
  }

  /** Returns a comment that names the line and the calls that reached it. */
  static String comment(Location at) {
    StringJoiner places = new StringJoiner(", from ", "// ", "");
    for (Location place = at; place != null; place = place.caller()) {
      String file = place.file() == null ? place.className() : place.file();
      StringBuilder text = new StringBuilder();
      file.chars().forEach(c -> text.append(isAlphanumeric(c) || c == '.' ? (char) c : '_'));
      places.add(place.line() < 0 ? text : text + ":" + place.line());
    }
    return places.toString();
  }

  private static String word(String hint, String fallback) {
    StringBuilder word = new StringBuilder();
    for (int i = 0; i < hint.length() && word.length() < MAX_HINT_LENGTH; i++) {
      char c = hint.charAt(i);
      if (isAlphanumeric(c) && !(word.isEmpty() && c <= '9')) {
        word.append(word.isEmpty() ? Character.toLowerCase(c) : c);
      }
    }
    return word.isEmpty() ? fallback : word.toString();
  }

  private static boolean isAlphanumeric(int c) {
    return c < 128 && Character.isLetterOrDigit(c);
  }
}

package dev.sickle.conformance.random;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Makes a failing kernel smaller, by dropping statements and by putting a constant or one of its
 * own parts in place of a statement or an expression. javac weeds out what is no longer Java.
 */
final class Shrinker {
  /** Whether a candidate still shows the failure. */
  interface Check {
    boolean fails(Source source) throws InterruptedException;
  }

  private Shrinker() {}

  static Source shrink(Source source, Check check) throws InterruptedException {
    Source best = source;
    for (Source before = null; !best.equals(before); ) {
      before = best;
      // Statements go first, and from the end, so that uses go before their declarations.
      for (int at = best.marked().length(); at >= 0; at--) {
        if (isOutermostStatement(best.marked(), at)) {
          best = attempt(best, at, check).orElse(best);
        }
      }
      for (int at = 0; at < best.marked().length(); at++) {
        if (best.marked().charAt(at) == Source.OPEN) {
          best = attempt(best, at, check).orElse(best);
        }
      }
    }
    return best;
  }

  private static boolean isOutermostStatement(String text, int at) {
    return text.startsWith("" + Source.OPEN + Source.STATEMENT, at)
        && text.chars().limit(at).map(c -> c == Source.OPEN ? 1 : c == Source.CLOSE ? -1 : 0).sum()
            == 0;
  }

  private static Optional<Source> attempt(Source source, int start, Check check)
      throws InterruptedException {
    String text = source.marked();
    int end = end(text, start);
    char kind = text.charAt(start + 1);
    List<String> replacements =
        new ArrayList<>(List.of(kind == Source.STATEMENT ? "" : Type.of(kind).simplest));
    for (int at = start + 2; at < end; at++) {
      if (text.startsWith("" + Source.OPEN + kind, at)) {
        replacements.add(text.substring(at, end(text, at)));
        at = end(text, at) - 1;
      }
    }
    for (String replacement : replacements) {
      Source candidate =
          new Source(
              source.seed(),
              source.shape(),
              text.substring(0, start) + replacement + text.substring(end));
      if (check.fails(candidate)) {
        return Optional.of(candidate);
      }
    }
    return Optional.empty();
  }

  /** Returns the position after the mark that closes the one at {@code start}. */
  private static int end(String text, int start) {
    int at = start;
    int depth = 0;
    do {
      char c = text.charAt(at++);
      depth += c == Source.OPEN ? 1 : c == Source.CLOSE ? -1 : 0;
    } while (depth > 0);
    return at;
  }
}

package dev.sickle.core.platform;

import dev.sickle.Device;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * A filter such as {@code opencl:gpu:1}: a backend, then perhaps a type or an alias, then an index.
 */
record DeviceFilter(String backend, String kind, int index) {
  static final String ANY = "*";
  private static final int BEST = -1;
  private static final int MOST_DIGITS = 9;

  /** Returns the filter, or nothing if the text has no such form. */
  static Optional<DeviceFilter> parse(String text) {
    StringBuilder compact = new StringBuilder();
    for (char c : text.toLowerCase(Locale.ROOT).toCharArray()) {
      if (!Character.isWhitespace(c) && !Character.isSpaceChar(c)) {
        compact.append(c);
      }
    }
    List<String> words = new ArrayList<>(List.of(compact.toString().split(":", -1)));
    int index =
        words.size() > 1 && isNumber(words.getLast()) ? Integer.parseInt(words.removeLast()) : BEST;
    if (words.size() > 2 || words.contains("")) {
      return Optional.empty();
    }
    return Optional.of(
        new DeviceFilter(words.getFirst(), words.size() > 1 ? words.getLast() : ANY, index));
  }

  private static boolean isNumber(String word) {
    boolean digits = !word.isEmpty() && word.length() <= MOST_DIGITS;
    for (int i = 0; i < word.length(); i++) {
      digits &= word.charAt(i) >= '0' && word.charAt(i) <= '9';
    }
    return digits;
  }

  /** Returns the devices that match; only one if there is an index. No other backend starts. */
  List<Device> apply(Backends backends) {
    List<Device> matching = new ArrayList<>();
    for (Device device : backends.devices(backend)) {
      if (kind.equals(ANY)
          || kind.equalsIgnoreCase(device.type().name())
          || kind.equals(RuntimeDevice.of(device).properties().alias())) {
        matching.add(device);
      }
    }
    if (index == BEST) {
      return matching;
    }
    return index < matching.size() ? List.of(matching.get(index)) : List.of();
  }
}

package dev.sickle.opencl;

import dev.sickle.ErrorCode;
import dev.sickle.SickleException;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * What the user has chosen for this backend.
 *
 * @param memory the strongest way of allocating that may be used
 * @param spirv whether devices that take SPIR-V get it in place of OpenCL C
 */
record OpenClSettings(MemoryMode memory, boolean spirv) {
  static OpenClSettings read() {
    Map<String, MemoryMode> modes = new LinkedHashMap<>();
    for (MemoryMode mode : MemoryMode.values()) {
      modes.put(mode.name().toLowerCase(Locale.ROOT).replace('_', '-'), mode);
    }
    return new OpenClSettings(
        choose("sickle.opencl.memory", modes, MemoryMode.USM),
        choose("sickle.opencl.code", new TreeMap<>(Map.of("source", false, "spirv", true)), false));
  }

  private static <T> T choose(String setting, Map<String, T> choices, T fallback) {
    String text =
        System.getProperty(
            setting, System.getenv(setting.toUpperCase(Locale.ROOT).replace('.', '_')));
    if (text == null || text.isBlank()) {
      return fallback;
    }
    T choice = choices.get(text.strip().toLowerCase(Locale.ROOT));
    if (choice == null) {
      throw new SickleException(
          ErrorCode.INVALID,
          setting + " is \"" + text + "\", but must be one of " + choices.keySet());
    }
    return choice;
  }
}

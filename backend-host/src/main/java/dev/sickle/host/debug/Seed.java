package dev.sickle.host.debug;

import dev.sickle.ErrorCode;
import dev.sickle.SickleException;
import dev.sickle.core.process.Setting;

/** The setting that decides the order of work-items. */
record Seed(long value) {

  static Seed read() {
    String text = Setting.DEBUG_SEED.value().orElse("1");
    try {
      return new Seed(Long.parseLong(text.strip()));
    } catch (NumberFormatException e) {
      throw new SickleException(
          ErrorCode.INVALID,
          Setting.DEBUG_SEED + " must be a whole number, not \"" + text + "\"",
          e);
    }
  }

  @Override
  public String toString() {
    return Setting.DEBUG_SEED + "=" + value;
  }
}

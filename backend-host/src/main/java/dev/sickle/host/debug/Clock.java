package dev.sickle.host.debug;

/**
 * An immutable vector clock: a time for each of some keys, and zero for the rest. It is a trie
 * whose versions share their nodes, so a chain of a million releases costs a few nodes each.
 */
final class Clock {
  static final Clock ZERO = new Clock();

  private final long time;
  private final Clock even;
  private final Clock odd;

  private Clock() {
    this.time = 0;
    this.even = this;
    this.odd = this;
  }

  private Clock(long time, Clock even, Clock odd) {
    this.time = time;
    this.even = even;
    this.odd = odd;
  }

  long at(long key) {
    Clock node = this;
    for (long rest = key; rest != 0; rest >>>= 1) {
      node = (rest & 1) == 0 ? node.even : node.odd;
    }
    return node.time;
  }

  /** Returns a clock whose time for the key is at least the given one. */
  Clock with(long key, long least) {
    if (key == 0) {
      return of(Math.max(time, least), even, odd);
    }
    return (key & 1) == 0
        ? of(time, even.with(key >>> 1, least), odd)
        : of(time, even, odd.with(key >>> 1, least));
  }

  /** Returns the later time for each key. */
  Clock join(Clock other) {
    if (this == other || other == ZERO) {
      return this;
    }
    if (this == ZERO) {
      return other;
    }
    long later = Math.max(time, other.time);
    Clock evens = even.join(other.even);
    Clock odds = odd.join(other.odd);
    return other.is(later, evens, odds) ? other : of(later, evens, odds);
  }

  private Clock of(long newTime, Clock newEven, Clock newOdd) {
    return is(newTime, newEven, newOdd) ? this : new Clock(newTime, newEven, newOdd);
  }

  private boolean is(long someTime, Clock someEven, Clock someOdd) {
    return time == someTime && even == someEven && odd == someOdd;
  }
}

package dev.sickle.conformance.faults;

import static dev.sickle.ElementType.INT;
import static dev.sickle.ElementType.LONG;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import dev.sickle.IntSpan;
import dev.sickle.Kernel1;
import dev.sickle.LongSpan;
import dev.sickle.Queue;
import dev.sickle.Range;
import dev.sickle.conformance.harness.DeviceTest;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Objects;

/** Each kernel holds many faults; a captured number picks one, and one work-item meets it. */
class FaultKindsTest {
  private static final int ITEMS = 50;
  private static final long CULPRIT = 37;
  private static final int[] TABLE = {1, 2, 3};

  private sealed interface Animal {}

  private record Cat(int lives) implements Animal {}

  private record Dog(int tricks) implements Animal {}

  private static final class Refused extends RuntimeException {
    Refused(String why) {
      super(why);
    }
  }

  private interface Choice extends Serializable {
    /** Faults in the way that {@code kind} picks if {@code bad} is 1, and not at all if it is 0. */
    long run(int kind, int bad);
  }

  private static void assertEachFaults(Queue q, int kinds, Choice choice) {
    LongSpan out = q.mallocShared(LONG, ITEMS);
    for (int kind = 0; kind < kinds; kind++) {
      Faults.assertLikeTheJvm(q, ITEMS, CULPRIT, kernel(out, choice, kind, CULPRIT));
      q.parallelFor(ITEMS, kernel(out, choice, kind, -1)).awaitAndThrow();
      long[] expected = new long[ITEMS];
      Arrays.fill(expected, choice.run(kind, 0));
      assertArrayEquals(expected, out.toArray());
    }
  }

  private static Kernel1 kernel(LongSpan out, Choice choice, int kind, long culprit) {
    return i -> out.set(i, choice.run(kind, i == culprit ? 1 : 0));
  }

  @DeviceTest
  void aBadSpanIndexNamesTheIndexAndTheLength(Queue q) {
    IntSpan span = q.mallocShared(INT, 12);
    IntSpan grid = span.reshape(Range.of(3, 4));
    IntSpan cube = span.reshape(Range.of(2, 2, 3));
    assertEachFaults(
        q,
        12,
        (kind, bad) ->
            switch (kind) {
              case 0 -> span.get(11 + bad);
              case 1 -> span.get(-bad);
              case 2 -> span.get((long) bad << 32);
              case 3 -> span.get(bad * Long.MIN_VALUE);
              case 4 -> span.get(Integer.MAX_VALUE * bad + bad);
              case 5 -> span.slice(2, 3).get(2 + bad);
              case 6 -> span.slice(10, 2 + bad).length();
              case 7 -> grid.get(0, 3 + bad);
              case 8 -> grid.get(2 + bad, 0);
              case 9 -> cube.get(0, 1 + bad, 0);
              case 10 -> span.atomic(12L * bad).load();
              default -> {
                if (bad == 1) {
                  span.set(12, 1);
                }
                yield 5;
              }
            });
  }

  @DeviceTest
  void aBadArrayIndexNamesTheIndexAndTheLength(Queue q) {
    float[] captured = {1, 2};
    assertEachFaults(
        q,
        5,
        (kind, bad) -> {
          long[] own = new long[8];
          return switch (kind) {
            case 0 -> own[7 + bad];
            case 1 -> {
              own[-bad] = 4;
              yield own[0];
            }
            case 2 -> TABLE[3 * bad];
            case 3 -> bad == 1 ? TABLE[3] : 0;
            default -> (long) captured[bad << 31];
          };
        });
  }

  @DeviceTest
  void arithmeticFaultsAsOnTheJvm(Queue q) {
    assertEachFaults(
        q,
        11,
        (kind, bad) ->
            switch (kind) {
              case 0 -> 7 / (1 - bad);
              case 1 -> 7 % (1 - bad);
              case 2 -> 7L / (1 - bad);
              case 3 -> 7L % (1 - bad);
              case 4 -> Math.floorMod(7, 1 - bad);
              case 5 -> Integer.divideUnsigned(7, 1 - bad);
              case 6 -> Math.addExact(Integer.MAX_VALUE, bad);
              case 7 -> Math.multiplyExact(1L << 62, 1L + bad);
              case 8 -> Math.toIntExact((long) bad << 31);
              case 9 -> Math.negateExact(bad << 31);
              default -> ignore(7 / (1 - bad));
            });
  }

  @SuppressWarnings("UnusedVariable") // A fault counts even if nothing uses the value.
  private static int ignore(int value) {
    return 3;
  }

  @DeviceTest
  void throwsAssertsAndBadReferencesFaultAsOnTheJvm(Queue q) {
    assertEachFaults(
        q,
        9,
        (kind, bad) -> {
          assert kind != 0 || bad == 0;
          assert kind != 1 || bad == 0 : "a \"quoted\" reason\\ */ %s";
          if (kind == 2 && bad == 1) {
            throw new IllegalStateException("no such state");
          }
          if (kind == 3 && bad == 1) {
            throw new Refused("my own exception");
          }
          if (kind == 4 && bad == 1) {
            throw new IllegalArgumentException(
                "kind " + kind + " is bad: " + (bad > 0) + ", " + bad * 0.5f);
          }
          Cat none = bad == 1 ? null : new Cat(9);
          Animal animal = bad == 1 ? new Dog(2) : new Cat(7);
          return switch (kind) {
            case 5 -> none.lives();
            case 6 -> ((Cat) animal).lives();
            case 7 -> Objects.checkIndex(bad * 9, 4);
            case 8 -> positive(1 - bad);
            default -> 0;
          };
        });
  }

  private static int positive(int value) {
    if (value <= 0) {
      throw new UnsupportedOperationException();
    }
    return value;
  }
}

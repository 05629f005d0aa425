package dev.sickle.conformance.faults;

import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.sickle.Event;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.SickleException;
import dev.sickle.UsmAllocator;
import dev.sickle.conformance.harness.DeviceTest;
import java.util.Arrays;

/** The host builds a thrown exception from the work-item's values. */
class ThrownValuesTest {
  enum Side {
    LEFT,
    RIGHT
  }

  record Point(int x, float y, Side side) {}

  record Ratio(int divisor) {
    @Override
    public int divisor() {
      return 12 / divisor;
    }
  }

  static final class Misplaced extends RuntimeException {
    Misplaced(Throwable reason, Object... details) {
      super(Arrays.toString(details), reason);
    }
  }

  private static int fail(int which) {
    Point point = new Point(which, which * 0.5f, which > 1 ? Side.RIGHT : Side.LEFT);
    Object ratio = new Ratio(which - 3);
    Object[] numbers = new Integer[1];
    return switch (which) {
      case 0 -> throw new IllegalStateException("at " + point + (char) ('a' + which) + (which > 0));
      case 1, 2 ->
          throw new Misplaced(
              which == 1 ? null : new Error("no " + which), point, point.side(), 7L * which);
      case 3 -> ratio instanceof Ratio(int divisor) ? divisor : 0;
      case 4 -> Math.clamp(1, which, 2);
      default -> {
        numbers[0] = which > 9 ? which : "text";
        yield numbers.length;
      }
    };
  }

  @DeviceTest
  void theCauseIsBuiltAsTheJvmWouldBuildIt(Queue q) {
    try (UsmAllocator shared = UsmAllocator.shared(q)) {
      IntSpan cell = shared.allocate(INT, 1);
      for (int i = 0; i < 6; i++) {
        int which = i;
        cell.set(0, which);
        Throwable expected = assertThrows(RuntimeException.class, () -> fail(which));
        Event event = q.singleTask(() -> cell.set(0, fail(cell.get(0))));
        Throwable cause = assertThrows(SickleException.class, event::awaitAndThrow).getCause();
        assertEquals(expected + " " + expected.getCause(), cause + " " + cause.getCause());
      }
    }
  }
}

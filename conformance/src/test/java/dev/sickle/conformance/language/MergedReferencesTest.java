package dev.sickle.conformance.language;

import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import dev.sickle.Aspect;
import dev.sickle.IntSpan;
import dev.sickle.Queue;
import dev.sickle.UsmAllocator;
import dev.sickle.conformance.harness.DeviceTest;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.IntUnaryOperator;

/** References that differ from one work-item to the next, which the compiler must dissolve. */
@SuppressWarnings({
  "EnumOrdinal",
  "ReferenceEquality",
  "ArrayRecordComponent",
  "UnnecessaryStringBuilder"
}) // They are the cases.
class MergedReferencesTest {
  private static final int[] VALUES = {0, 1, 2, 3, 5, 8, -1, -6, 77};

  sealed interface Shape {}

  record Dot() implements Shape {}

  record Box(int width, float height) implements Shape {}

  record Pair(Shape first, Shape second) implements Shape {}

  enum Mark implements Shape {
    PLAIN,
    BOLD
  }

  record Grid(int[] cells, int width) {}

  /** Its constructor branches, loops, and lets a lambda see it. */
  static final class Scaler {
    private final int factor;
    private int sum;
    final IntUnaryOperator scale = x -> x * factor() + sum;

    Scaler(int n) {
      if (n < 0) {
        factor = -n;
      } else {
        factor = n + 1;
      }
      for (int i = 0; i < (n & 3); i++) {
        sum += i + 1;
      }
    }

    private int factor() {
      return factor;
    }
  }

  private static Shape shape(int n) {
    return switch (n & 7) {
      case 0 -> null;
      case 1 -> new Dot();
      case 2 -> new Box(n, Float.NaN);
      case 3 -> new Pair(new Box(n, -0f), n > 4 ? Mark.BOLD : new Dot());
      case 5 -> Mark.values()[n >> 3 & 1];
      default -> new Box(n, 0f);
    };
  }

  private static int describe(Shape shape) {
    return switch (shape) {
      case null -> -1;
      case Box(int width, float _) when width > 2 -> width;
      case Box box -> 100 + box.width();
      case Pair(Box(int width, float _), Mark mark) -> 200 + width + mark.ordinal();
      case Pair _ -> 300;
      case Mark.PLAIN -> 400;
      case Mark.BOLD -> 401;
      case Dot _ -> 500;
    };
  }

  @DeviceTest
  void aReferenceOfSeveralKindsActsAsTheOneThatItIs(Queue q) {
    Oracle.ints(
        q,
        VALUES,
        (a, b, out) -> {
          Shape older = shape(a);
          Shape newer = shape(b);
          Row row = out.put(describe(older)).put(Objects.equals(older, newer));
          for (int i = 0; i < (a & 3); i++) {
            Shape swapped = older;
            older = newer;
            newer = swapped instanceof Box box ? new Box(box.width() + i, box.height()) : swapped;
          }
          IntUnaryOperator step = x -> x + a;
          for (int i = 0; i < (b & 3); i++) {
            int turn = i;
            step =
                (i & 1) == 0
                    ? x -> x * 3 + turn
                    : new Scaler(a).getClass() == Scaler.class ? x -> x - turn : step;
          }
          Box first = new Box(1, 1);
          Box second = new Box(1, 1);
          Object either = a > b ? first : Mark.BOLD;
          String word = a > 2 ? "many" : a > 0 ? "few" : "none";
          return row.put(describe(older))
              .put(describe(newer))
              .put(step.applyAsInt(7))
              .put(new Scaler(a).scale.applyAsInt(b))
              .put(new Box(a, b).hashCode())
              .put(first == second)
              .put(either == first)
              .put(either == Mark.BOLD)
              .put(word.length() * 1000 + word.charAt(b & 1))
              .put(
                  switch (word) {
                    case "few" -> 1;
                    case "many" -> 2;
                    default -> 3;
                  });
        });
  }

  private static int widths(Box... boxes) {
    int sum = 0;
    for (Box box : boxes) {
      sum = sum * 31 + (box == null ? -1 : box.width());
    }
    return sum;
  }

  private static long digest(int[] values) {
    long digest = 0;
    for (int value : values) {
      digest = digest * 131 + value;
    }
    return digest;
  }

  @DeviceTest
  void arraysOfReferencesAreStoredSwappedAndCopied(Queue q) {
    Oracle.ints(
        q,
        VALUES,
        (a, b, out) -> {
          Box[] boxes = new Box[5];
          for (int i = 0; i < 4; i++) {
            boxes[i] = new Box((a * (i + 3) + b) % 7, i);
          }
          for (int i = 1; i < 4; i++) {
            for (int j = i; j > 0 && boxes[j - 1].width() > boxes[j].width(); j--) {
              Box lower = boxes[j];
              boxes[j] = boxes[j - 1];
              boxes[j - 1] = lower;
            }
          }
          Box[] shifted = boxes.clone();
          System.arraycopy(shifted, 0, shifted, 1, a & 3);

          int[][] rows = new int[4][3];
          for (int i = 0; i < 12; i++) {
            rows[i / 3][i % 3] += i * a;
          }
          int[] moved = rows[a & 3];
          rows[a & 3] = rows[b & 3];
          rows[b & 3] = moved;
          moved[1]++;
          int[][] jagged = {{a}, {b, 2}, rows[0]};
          int[][][] cube = new int[2][2][2];
          cube[a & 1][b & 1][1] = a;

          Grid from = new Grid(new int[40], 8);
          Grid to = new Grid(new int[40], 5);
          Arrays.fill(from.cells(), 2, 3 + (b & 15), a);
          for (int turn = 0; turn < (a & 3); turn++) {
            System.arraycopy(from.cells(), turn, to.cells(), 1, from.width());
            System.arraycopy(to.cells(), 2, to.cells(), b & 3, 9);
            Grid swapped = from;
            from = to;
            to = swapped;
          }
          return out.put(widths(boxes))
              .put(widths(shifted))
              .put(widths(boxes[b & 3], null))
              .put(digest(rows[0]) + 7 * digest(rows[3]))
              .put(digest(jagged[Math.floorMod(b, 3)]))
              .put(rows[0] == moved)
              .put(cube[1][b & 1][a & 1])
              .put(digest(from.cells()))
              .put(digest(Arrays.copyOf(moved, 5)))
              .put(digest(Arrays.copyOfRange(to.cells(), 2, 6)));
        });
  }

  @DeviceTest
  void twoSpansTakeTurns(Queue q) {
    try (UsmAllocator shared = UsmAllocator.shared(q)) {
      IntSpan left = shared.allocate(INT, 6);
      IntSpan right = shared.allocate(INT, 9);
      q.parallelFor(
              6,
              i -> {
                IntSpan from = left;
                for (int turn = 0; turn < i; turn++) {
                  IntSpan to = from == left ? right : left;
                  to.set(i, from.get(i) + (int) to.length());
                  from = to;
                }
              })
          .awaitAndThrow();
      assertArrayEquals(new int[] {0, 0, 15, 15, 30, 30}, left.toArray());
      assertArrayEquals(new int[] {0, 9, 9, 24, 24, 39, 0, 0, 0}, right.toArray());
    }
  }

  @DeviceTest(requires = Aspect.FP64)
  void remaindersAndScalingAreExact(Queue q) {
    double[] values = {
      0,
      -0.0,
      1,
      -2.5,
      3,
      7.5,
      1e-40,
      1e300,
      -150,
      260,
      Double.MAX_VALUE,
      Double.MIN_VALUE,
      Double.NaN,
      Double.NEGATIVE_INFINITY
    };
    Oracle.doubles(
        q,
        values,
        (a, b, out) ->
            out.put(Math.IEEEremainder(a, b))
                .put(Math.scalb(a, (int) b))
                .put(Math.nextAfter(a, b))
                .put(StrictMath.copySign(a, b)));
  }
}

package dev.sickle.conformance.language;

import static dev.sickle.ElementType.INT;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import dev.sickle.IntSpan;
import dev.sickle.Kernel1;
import dev.sickle.Queue;
import dev.sickle.conformance.harness.DeviceTest;
import java.util.function.Function;
import java.util.function.IntBinaryOperator;
import java.util.function.IntFunction;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;

class MethodsAndObjectsTest {
  private abstract static class Shape {
    final int size;

    Shape(int size) {
      this.size = size;
    }

    abstract int area();

    int weight() {
      return 2 * area();
    }
  }

  private static class Square extends Shape {
    Square(int size) {
      super(size);
    }

    @Override
    int area() {
      return size * size;
    }
  }

  private static final class Frame extends Square {
    private final Square hole;

    Frame(int size, int inner) {
      super(size);
      hole = new Square(inner);
    }

    @Override
    int area() {
      return super.area() - hole.area();
    }

    @Override
    int weight() {
      return super.weight() + 1;
    }
  }

  private record Point(int x, float y) {
    static final Point ORIGIN = new Point(0, 0.5f);

    Point {
      x = Math.abs(x);
    }

    Point plus(Point other) {
      return new Point(x + other.x, y + other.y);
    }
  }

  private record Pair<A, B>(A first, B second) {
    Pair<B, A> swapped() {
      return new Pair<>(second, first);
    }
  }

  private sealed interface Term {
    record Literal(int value) implements Term {}

    record Scaled(Point point, long factor) implements Term {}

    record Nothing() implements Term {}
  }

  private enum Coin {
    PENNY(1),
    NICKEL(5),
    DIME(10) {
      @Override
      int worth(int count) {
        return -count;
      }
    };

    private final int cents;

    Coin(int cents) {
      this.cents = cents;
    }

    int worth(int count) {
      return cents * count;
    }
  }

  @DeviceTest
  void callsReachTheMethodThatTheJvmWouldRun(Queue q) {
    Oracle.ints(
        q,
        Edges.SMALL,
        (a, b, out) -> {
          Shape merged = a < b ? new Square(a) : new Frame(a, b);
          Shape maybe = a % 3 == 0 ? null : merged;
          return out.put(new Square(a).weight())
              .put(new Frame(a, b).weight())
              .put(merged.weight())
              .put(merged instanceof Frame frame ? frame.hole.size : -1)
              .put(maybe == null ? -1 : maybe.area())
              .put(pick(a > 4, new Square(a), new Square(b)).area())
              .put(pick(b > 4, a, b) + 1)
              .put(sum(a, b, 3) + sum());
        });
  }

  private static <T> T pick(boolean first, T one, T other) {
    return first ? one : other;
  }

  private static int sum(int... values) {
    int total = 0;
    for (int value : values) {
      total += value;
    }
    return total;
  }

  @DeviceTest
  void lambdasAndMethodReferencesAreCalled(Queue q) {
    Oracle.ints(
        q,
        Edges.SMALL,
        (a, b, out) -> {
          IntUnaryOperator add = x -> x + a;
          IntFunction<IntUnaryOperator> curried = x -> y -> x * y + add.applyAsInt(b);
          IntUnaryOperator merged = a > b ? add : Math::abs;
          IntSupplier bound = new Square(a)::area;
          IntFunction<Shape> maker = Square::new;
          Function<Shape, Integer> unbound = Shape::weight;
          IntBinaryOperator anonymous =
              new IntBinaryOperator() {
                @Override
                public int applyAsInt(int left, int right) {
                  return left * a + right;
                }
              };
          return out.put(curried.apply(3).applyAsInt(a))
              .put(merged.applyAsInt(b))
              .put(add.andThen(x -> x * b).applyAsInt(2))
              .put(bound.getAsInt())
              .put(unbound.apply(maker.apply(b)).intValue())
              .put(fold(a, Integer::sum))
              .put(fold(b, (x, y) -> x * 3 - y))
              .put(fold(3, anonymous));
        });
  }

  private static int fold(int count, IntBinaryOperator step) {
    int value = 1;
    for (int i = 0; i < count; i++) {
      value = step.applyAsInt(value, i);
    }
    return value;
  }

  @DeviceTest
  void recordsAreBuiltMergedAndMatched(Queue q) {
    Oracle.ints(
        q,
        Edges.SMALL,
        (a, b, out) -> {
          Point walked = Point.ORIGIN;
          Point previous = walked;
          for (int i = 0; i < a; i++) {
            previous = walked;
            walked = i % 3 == b ? Point.ORIGIN : walked.plus(new Point(-i, b));
          }
          Pair<Point, Pair<Point, Long>> nested =
              new Pair<>(new Pair<>(previous, (long) b), walked).swapped();
          Term term =
              a < 3 ? new Term.Literal(b) : a < 9 ? new Term.Scaled(walked, b) : new Term.Nothing();
          long value =
              switch (term) {
                case Term.Literal(int v) when v < 0 -> -100;
                case Term.Literal literal -> literal.value();
                case Term.Scaled(Point(int x, float _), long factor) -> x * factor;
                case Term.Nothing _ -> 7;
              };
          return out.put(nested.first().x())
              .put(nested.first().y())
              .put(nested.second().first().x())
              .put(nested.second().second().longValue())
              .put(value)
              .put(walked.equals(previous))
              .put(term instanceof Term.Scaled(Point p, long _) && p.x() > 5);
        });
  }

  @DeviceTest
  @SuppressWarnings("EnumOrdinal") // Ordinals are among the cases.
  void enumsKeepTheirIdentityFieldsAndMethods(Queue q) {
    Oracle.ints(
        q,
        Edges.SMALL,
        (a, b, out) -> {
          Coin coin = Coin.values()[Math.floorMod(a, 3)];
          Coin other = b < 3 ? Coin.DIME : Coin.PENNY;
          Coin turned = coin;
          for (int i = 0; i < b; i++) {
            turned =
                switch (turned) {
                  case PENNY -> Coin.NICKEL;
                  case NICKEL -> Coin.DIME;
                  case DIME -> Coin.PENNY;
                };
          }
          int all = 0;
          for (Coin each : Coin.values()) {
            all += each.worth(a);
          }
          return out.put(coin.ordinal())
              .put(coin == other)
              .put(coin.equals(turned))
              .put(coin.compareTo(other))
              .put(turned.cents)
              .put(turned.worth(b))
              .put(all);
        });
  }

  private record Scale(IntSpan values, int factor) implements Kernel1 {
    @Override
    public void run(long i) {
      values.set(i, values.get(i) * factor);
    }
  }

  private static final class Count implements Kernel1 {
    private final IntSpan values;

    Count(IntSpan values) {
      this.values = values;
    }

    @Override
    public void run(long i) {
      increase(i);
    }

    private void increase(long i) {
      values.set(i, values.get(i) + (int) i);
    }
  }

  @DeviceTest
  void classesRecordsAndMethodReferencesAreKernels(Queue q) {
    IntSpan values = q.mallocShared(INT, 4);
    q.parallelFor(4, new Count(values)).await();
    q.parallelFor(4, new Scale(values, 10)).await();
    q.parallelFor(4, new Count(values)::increase).await();
    assertArrayEquals(new int[] {0, 11, 22, 33}, values.toArray());
  }
}

package dev.sickle.compiler.library.reductions;

import dev.sickle.DoubleCombiner;
import dev.sickle.DoubleReducer;
import dev.sickle.DoubleSpan;
import dev.sickle.ErrorCode;
import dev.sickle.FloatCombiner;
import dev.sickle.FloatReducer;
import dev.sickle.FloatSpan;
import dev.sickle.IntCombiner;
import dev.sickle.IntReducer;
import dev.sickle.IntSpan;
import dev.sickle.LongCombiner;
import dev.sickle.LongReducer;
import dev.sickle.LongSpan;
import dev.sickle.Op;
import dev.sickle.RecordCombiner;
import dev.sickle.RecordReducer;
import dev.sickle.RecordSpan;
import dev.sickle.ReductionOption;
import dev.sickle.SickleException;
import dev.sickle.compiler.library.values.Elements;
import dev.sickle.compiler.library.values.Monoid;
import dev.sickle.compiler.library.values.Numbers;
import dev.sickle.compiler.library.values.Operator;
import java.io.Serializable;
import java.util.Objects;

/** The reducers of each type. */
public final class Reducers {
  private Reducers() {}

  /** A user's operator. */
  private interface Combiner<T> extends Serializable {
    T combine(T a, T b);
  }

  /** A user's operator on numbers. The identity is held as bits, which a kernel can capture. */
  private record Custom<T>(Numbers<T> elements, long identityBits, Combiner<T> combiner)
      implements Monoid<T> {
    static <T> Custom<T> of(Numbers<T> numbers, T identity, Combiner<T> combiner) {
      return new Custom<>(numbers, numbers.toBits(identity), combiner);
    }

    @Override
    public T identity() {
      return elements.fromBits(identityBits);
    }

    @Override
    public T combine(T a, T b) {
      return combiner.combine(a, b);
    }
  }

  private record CustomRecords<R extends Record>(
      Elements<R> elements, R identity, RecordCombiner<R> combiner) implements Monoid<R> {
    CustomRecords {
      Objects.requireNonNull(identity, "identity");
      Objects.requireNonNull(combiner, "combiner");
    }

    @Override
    public R combine(R a, R b) {
      return combiner.combine(a, b);
    }
  }

  private static <T> Monoid<T> builtIn(Numbers<T> numbers, Op op) {
    Objects.requireNonNull(op, "op");
    if (!numbers.isInteger() && (op == Op.AND || op == Op.OR || op == Op.XOR)) {
      throw new SickleException(ErrorCode.INVALID, Numbers.NOT_BITWISE);
    }
    return new Operator<>(numbers, op);
  }

  /** Reduces {@code int} values. */
  public static final class OfInt extends Reduction<Integer> implements IntReducer {
    public OfInt(IntSpan result, Op op, ReductionOption[] options) {
      super(result, builtIn(Numbers.INT, op), Merges.class, options);
    }

    public OfInt(IntSpan result, int identity, IntCombiner combiner, ReductionOption[] options) {
      super(
          result,
          Custom.of(Numbers.INT, identity, combiner::combine),
          combiner.getClass(),
          options);
    }

    @Override
    public void combine(int value) {
      contribute(0, value);
    }

    @Override
    public void combine(long index, int value) {
      contribute(index, value);
    }
  }

  /** Reduces {@code long} values. */
  public static final class OfLong extends Reduction<Long> implements LongReducer {
    public OfLong(LongSpan result, Op op, ReductionOption[] options) {
      super(result, builtIn(Numbers.LONG, op), Merges.class, options);
    }

    public OfLong(
        LongSpan result, long identity, LongCombiner combiner, ReductionOption[] options) {
      super(
          result,
          Custom.of(Numbers.LONG, identity, combiner::combine),
          combiner.getClass(),
          options);
    }

    @Override
    public void combine(long value) {
      contribute(0, value);
    }

    @Override
    public void combine(long index, long value) {
      contribute(index, value);
    }
  }

  /** Reduces {@code float} values. */
  public static final class OfFloat extends Reduction<Float> implements FloatReducer {
    public OfFloat(FloatSpan result, Op op, ReductionOption[] options) {
      super(result, builtIn(Numbers.FLOAT, op), Merges.class, options);
    }

    public OfFloat(
        FloatSpan result, float identity, FloatCombiner combiner, ReductionOption[] options) {
      super(
          result,
          Custom.of(Numbers.FLOAT, identity, combiner::combine),
          combiner.getClass(),
          options);
    }

    @Override
    public void combine(float value) {
      contribute(0, value);
    }

    @Override
    public void combine(long index, float value) {
      contribute(index, value);
    }
  }

  /** Reduces {@code double} values. */
  public static final class OfDouble extends Reduction<Double> implements DoubleReducer {
    public OfDouble(DoubleSpan result, Op op, ReductionOption[] options) {
      super(result, builtIn(Numbers.DOUBLE, op), Merges.class, options);
    }

    public OfDouble(
        DoubleSpan result, double identity, DoubleCombiner combiner, ReductionOption[] options) {
      super(
          result,
          Custom.of(Numbers.DOUBLE, identity, combiner::combine),
          combiner.getClass(),
          options);
    }

    @Override
    public void combine(double value) {
      contribute(0, value);
    }

    @Override
    public void combine(long index, double value) {
      contribute(index, value);
    }
  }

  /** Reduces records. */
  public static final class OfRecord<R extends Record> extends Reduction<R>
      implements RecordReducer<R> {
    public OfRecord(
        RecordSpan<R> result, R identity, RecordCombiner<R> combiner, ReductionOption[] options) {
      super(
          result,
          new CustomRecords<>(new Elements.OfRecord<>(result.elementType()), identity, combiner),
          combiner.getClass(),
          options);
    }

    @Override
    public void combine(R value) {
      contribute(0, value);
    }

    @Override
    public void combine(long index, R value) {
      contribute(index, value);
    }
  }
}

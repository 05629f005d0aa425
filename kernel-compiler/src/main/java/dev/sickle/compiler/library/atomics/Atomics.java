package dev.sickle.compiler.library.atomics;

import dev.sickle.DoubleAtomic;
import dev.sickle.FloatAtomic;
import dev.sickle.IntAtomic;
import dev.sickle.LongAtomic;
import dev.sickle.Op;

/** The API's atomic types. */
public final class Atomics {
  private Atomics() {}

  /** An element of a span of {@code int} values. */
  public record OfInt(AtomicCell<Integer> cell) implements IntAtomic {
    @Override
    public int load() {
      return cell.load();
    }

    @Override
    public void store(int value) {
      cell.exchange(value);
    }

    @Override
    public int exchange(int value) {
      return cell.exchange(value);
    }

    @Override
    public int compareAndExchange(int expected, int value) {
      return cell.compareAndExchange(expected, value);
    }

    @Override
    public boolean compareAndSet(int expected, int value) {
      return cell.compareAndSet(expected, value);
    }

    @Override
    public int fetchAdd(int value) {
      return cell.fetch(Op.PLUS, value);
    }

    @Override
    public int fetchSub(int value) {
      return cell.fetch(Op.PLUS, -value);
    }

    @Override
    public int fetchMin(int value) {
      return cell.fetch(Op.MIN, value);
    }

    @Override
    public int fetchMax(int value) {
      return cell.fetch(Op.MAX, value);
    }

    @Override
    public int fetchAnd(int value) {
      return cell.fetch(Op.AND, value);
    }

    @Override
    public int fetchOr(int value) {
      return cell.fetch(Op.OR, value);
    }

    @Override
    public int fetchXor(int value) {
      return cell.fetch(Op.XOR, value);
    }
  }

  /** An element of a span of {@code long} values. */
  public record OfLong(AtomicCell<Long> cell) implements LongAtomic {
    @Override
    public long load() {
      return cell.load();
    }

    @Override
    public void store(long value) {
      cell.exchange(value);
    }

    @Override
    public long exchange(long value) {
      return cell.exchange(value);
    }

    @Override
    public long compareAndExchange(long expected, long value) {
      return cell.compareAndExchange(expected, value);
    }

    @Override
    public boolean compareAndSet(long expected, long value) {
      return cell.compareAndSet(expected, value);
    }

    @Override
    public long fetchAdd(long value) {
      return cell.fetch(Op.PLUS, value);
    }

    @Override
    public long fetchSub(long value) {
      return cell.fetch(Op.PLUS, -value);
    }

    @Override
    public long fetchMin(long value) {
      return cell.fetch(Op.MIN, value);
    }

    @Override
    public long fetchMax(long value) {
      return cell.fetch(Op.MAX, value);
    }

    @Override
    public long fetchAnd(long value) {
      return cell.fetch(Op.AND, value);
    }

    @Override
    public long fetchOr(long value) {
      return cell.fetch(Op.OR, value);
    }

    @Override
    public long fetchXor(long value) {
      return cell.fetch(Op.XOR, value);
    }
  }

  /** An element of a span of {@code float} values. */
  public record OfFloat(AtomicCell<Float> cell) implements FloatAtomic {
    @Override
    public float load() {
      return cell.load();
    }

    @Override
    public void store(float value) {
      cell.exchange(value);
    }

    @Override
    public float exchange(float value) {
      return cell.exchange(value);
    }

    @Override
    public float compareAndExchange(float expected, float value) {
      return cell.compareAndExchange(expected, value);
    }

    @Override
    public boolean compareAndSet(float expected, float value) {
      return cell.compareAndSet(expected, value);
    }

    @Override
    public float fetchAdd(float value) {
      return cell.fetch(Op.PLUS, value);
    }

    @Override
    public float fetchSub(float value) {
      return cell.fetch(Op.PLUS, -value);
    }

    @Override
    public float fetchMin(float value) {
      return cell.fetch(Op.MIN, value);
    }

    @Override
    public float fetchMax(float value) {
      return cell.fetch(Op.MAX, value);
    }
  }

  /** An element of a span of {@code double} values. */
  public record OfDouble(AtomicCell<Double> cell) implements DoubleAtomic {
    @Override
    public double load() {
      return cell.load();
    }

    @Override
    public void store(double value) {
      cell.exchange(value);
    }

    @Override
    public double exchange(double value) {
      return cell.exchange(value);
    }

    @Override
    public double compareAndExchange(double expected, double value) {
      return cell.compareAndExchange(expected, value);
    }

    @Override
    public boolean compareAndSet(double expected, double value) {
      return cell.compareAndSet(expected, value);
    }

    @Override
    public double fetchAdd(double value) {
      return cell.fetch(Op.PLUS, value);
    }

    @Override
    public double fetchSub(double value) {
      return cell.fetch(Op.PLUS, -value);
    }

    @Override
    public double fetchMin(double value) {
      return cell.fetch(Op.MIN, value);
    }

    @Override
    public double fetchMax(double value) {
      return cell.fetch(Op.MAX, value);
    }
  }
}

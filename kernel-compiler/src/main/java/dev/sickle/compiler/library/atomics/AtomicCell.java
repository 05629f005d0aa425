package dev.sickle.compiler.library.atomics;

import dev.sickle.MemoryOrder;
import dev.sickle.MemoryScope;
import dev.sickle.Op;
import dev.sickle.Span;
import dev.sickle.compiler.ir.Stmt.AtomicOp;
import dev.sickle.compiler.library.DeviceMemory;
import dev.sickle.compiler.library.Intrinsics;
import dev.sickle.compiler.library.span.DeviceSpan;
import dev.sickle.compiler.library.span.Spans;
import dev.sickle.compiler.library.values.Numbers;
import java.util.function.UnaryOperator;

/**
 * Atomic access to one number. The index has been checked, and the order and scope are constants.
 */
public record AtomicCell<T>(
    Numbers<T> numbers, DeviceMemory memory, long index, MemoryOrder order, MemoryScope scope) {
  /** Returns the cell of a span's element. */
  public static <T> AtomicCell<T> of(
      Numbers<T> numbers, DeviceSpan<T, ?> span, long index, MemoryOrder order, MemoryScope scope) {
    return new AtomicCell<>(
        numbers,
        span.memory(),
        span.address(index),
        Intrinsics.requireConstant(order, "An atomic operation's order"),
        Intrinsics.requireConstant(scope, "An atomic operation's scope"));
  }

  /** A load cannot release, so it keeps only the rest of the order. */
  T load() {
    return load(
        order == MemoryOrder.RELEASE
            ? MemoryOrder.RELAXED
            : order == MemoryOrder.ACQ_REL ? MemoryOrder.ACQUIRE : order);
  }

  private T load(MemoryOrder loadOrder) {
    return Intrinsics.isPrivate(memory)
        ? numbers.get(plain(), index)
        : issue(AtomicOp.LOAD, 0, 0, loadOrder);
  }

  T exchange(T value) {
    return Intrinsics.isPrivate(memory)
        ? update(_ -> value)
        : issue(AtomicOp.EXCHANGE, numbers.toBits(value), 0, order);
  }

  T compareAndExchange(T expected, T value) {
    if (Intrinsics.isPrivate(memory)) {
      return update(old -> same(old, expected) ? value : old);
    }
    return issue(AtomicOp.COMPARE_EXCHANGE, numbers.toBits(value), numbers.toBits(expected), order);
  }

  boolean compareAndSet(T expected, T value) {
    return same(compareAndExchange(expected, value), expected);
  }

  T fetch(Op op, T value) {
    if (Intrinsics.isPrivate(memory) || !numbers.isInteger()) {
      return update(old -> numbers.apply(op, old, value));
    }
    AtomicOp direct =
        switch (op) {
          case PLUS -> AtomicOp.ADD;
          case MIN -> AtomicOp.MIN;
          case MAX -> AtomicOp.MAX;
          case AND -> AtomicOp.AND;
          case OR -> AtomicOp.OR;
          case XOR -> AtomicOp.XOR;
          case TIMES -> throw new IllegalArgumentException("There is no atomic multiplication");
        };
    return issue(direct, numbers.toBits(value), 0, order);
  }

  /** Replaces the number by a function of it, which may be tried again, and returns the old one. */
  public T update(UnaryOperator<T> function) {
    T old = load(MemoryOrder.RELAXED);
    if (Intrinsics.isPrivate(memory)) {
      numbers.set(plain(), index, function.apply(old));
      return old;
    }
    while (true) {
      T found = compareAndExchange(old, function.apply(old));
      if (same(found, old)) {
        return old;
      }
      old = found;
    }
  }

  private boolean same(T a, T b) {
    long difference = numbers.toBits(a) ^ numbers.toBits(b);
    return numbers.isWide() ? difference == 0 : (int) difference == 0;
  }

  private Span plain() {
    return Spans.unchecked(numbers.type(), memory);
  }

  private T issue(AtomicOp op, long value, long expected, MemoryOrder with) {
    return numbers.fromBits(
        numbers.isWide()
            ? Intrinsics.atomic(memory, index, op, value, expected, with, scope)
            : Intrinsics.atomic(memory, index, op, (int) value, (int) expected, with, scope));
  }
}

package dev.sickle.compiler.library.values;

import dev.sickle.Op;
import dev.sickle.compiler.library.Intrinsics;

/** One of the built-in operators, on one type. */
public record Operator<T>(Numbers<T> elements, Op op) implements Monoid<T> {
  @Override
  public T identity() {
    return elements.identity(op);
  }

  @Override
  public T combine(T a, T b) {
    return elements.apply(op, a, b);
  }

  @Override
  public Monoid<T> specialized() {
    return new Operator<>(elements, Intrinsics.specialize(op));
  }
}

package dev.sickle.compiler.library.values;

/** An associative operator and its identity. */
public interface Monoid<T> {
  Elements<T> elements();

  T identity();

  T combine(T a, T b);

  /** In a kernel, returns this captured monoid with its choice of operator made a constant. */
  default Monoid<T> specialized() {
    return this;
  }
}

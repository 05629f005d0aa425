package dev.sickle.compiler.library.values;

import dev.sickle.ElementType;
import dev.sickle.RecordSpan;
import dev.sickle.Span;

/** How values of one type are kept in spans. */
public interface Elements<T> {
  ElementType<?> type();

  T get(Span span, long index);

  void set(Span span, long index, T value);

  /** The elements of a {@link RecordSpan}. */
  @SuppressWarnings("unchecked") // Only spans of this type are passed.
  record OfRecord<R extends Record>(ElementType<?> type) implements Elements<R> {
    @Override
    public R get(Span span, long index) {
      return ((RecordSpan<R>) span).get(index);
    }

    @Override
    public void set(Span span, long index, R value) {
      ((RecordSpan<R>) span).set(index, value);
    }
  }
}

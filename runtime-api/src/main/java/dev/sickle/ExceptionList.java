package dev.sickle;

/** Asynchronous errors, oldest first. */
public interface ExceptionList extends Iterable<Throwable> {
  /** Returns how many there are. */
  int size();
}

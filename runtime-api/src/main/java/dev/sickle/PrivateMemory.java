package dev.sickle;

/** Memory of each physical work-item that lasts from one work-item loop to the next. */
public interface PrivateMemory<S extends Span> {
  /** Returns the memory of the physical work-item that runs this turn. */
  S of(GroupScope.Item item);
}

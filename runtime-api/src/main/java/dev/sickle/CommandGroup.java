package dev.sickle;

/** Defines one command and what it needs. */
@FunctionalInterface
public interface CommandGroup {
  /** Called once, by {@link Queue#submit}, on its caller's thread. */
  void define(Handler h);
}

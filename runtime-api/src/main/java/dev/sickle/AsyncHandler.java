package dev.sickle;

/** Takes the errors that commands met after they were submitted. */
@FunctionalInterface
public interface AsyncHandler {
  /**
   * Called with at least one error, on the thread that asked for delivery. Each error comes once.
   */
  void handle(ExceptionList errors);
}

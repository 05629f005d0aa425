package dev.sickle.core.graph;

import dev.sickle.AsyncHandler;
import dev.sickle.ErrorCode;
import dev.sickle.ExceptionList;
import dev.sickle.SickleException;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A queue's errors that have not been delivered. */
public final class AsyncErrors {
  private final @Nullable AsyncHandler handler;

  // Guarded by this.
  private List<Throwable> errors = List.of();
  private @Nullable Throwable lastLoss;
  private volatile boolean any;

  public AsyncErrors(@Nullable AsyncHandler handler) {
    this.handler = handler;
  }

  /** Adds an error. A loss comes once, though all the commands that needed the data share it. */
  synchronized void add(Throwable error, boolean isLoss) {
    if (isLoss) {
      if (error.equals(lastLoss)) {
        return;
      }
      lastLoss = error;
    }
    errors = Node.with(errors, error);
    any = true;
  }

  private synchronized List<Throwable> take() {
    List<Throwable> taken = errors;
    errors = List.of();
    lastLoss = null;
    any = false;
    return taken;
  }

  /** Throws the errors if there is no handler, and otherwise hands them to it if asked to. */
  public void deliver(boolean toHandler) {
    if (!any || (handler != null && !toHandler)) {
      return;
    }
    List<Throwable> taken = take();
    if (taken.isEmpty()) {
      return;
    }
    if (handler != null) {
      handler.handle(new Errors(List.copyOf(taken)));
    } else {
      throwAll(taken);
    }
  }

  /** Throws the first of some errors, with the rest suppressed. */
  @SuppressWarnings("ReferenceEquality") // An exception cannot suppress itself.
  public static void throwAll(List<Throwable> errors) {
    Throwable oldest = errors.getFirst();
    Throwable first =
        oldest instanceof RuntimeException || oldest instanceof Error
            ? oldest
            : new SickleException(ErrorCode.RUNTIME, "A command threw " + oldest, oldest);
    for (Throwable later : errors.subList(1, errors.size())) {
      if (later != first) {
        first.addSuppressed(later);
      }
    }
    if (first instanceof Error error) {
      throw error;
    }
    throw (RuntimeException) first;
  }

  private record Errors(List<Throwable> errors) implements ExceptionList {
    @Override
    public int size() {
      return errors.size();
    }

    @Override
    public Iterator<Throwable> iterator() {
      return errors.iterator();
    }

    @Override
    public String toString() {
      return errors.toString();
    }
  }
}

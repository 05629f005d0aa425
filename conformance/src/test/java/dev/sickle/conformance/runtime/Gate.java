package dev.sickle.conformance.runtime;

import dev.sickle.CommandGroup;
import dev.sickle.Event;
import dev.sickle.Queue;
import java.util.concurrent.CompletableFuture;

/** A host task that does not end until it is opened or closed. */
public final class Gate implements AutoCloseable {
  private final CompletableFuture<Void> opened = new CompletableFuture<>();
  private final Event event;

  public Gate(Queue q) {
    this(q, _ -> {});
  }

  /** Makes a gate with requirements. */
  public Gate(Queue q, CommandGroup requirements) {
    event =
        q.submit(
            h -> {
              requirements.define(h);
              h.hostTask(opened::join);
            });
  }

  public Event event() {
    return event;
  }

  public void open() {
    opened.complete(null);
  }

  @Override
  public void close() {
    open();
  }
}

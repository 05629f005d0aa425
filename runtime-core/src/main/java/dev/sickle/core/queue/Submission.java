package dev.sickle.core.queue;

import dev.sickle.ElementType;
import dev.sickle.ErrorCode;
import dev.sickle.KernelOption;
import dev.sickle.SickleException;
import dev.sickle.Span;
import dev.sickle.compiler.Attachment;
import dev.sickle.core.buffer.Coherence;
import dev.sickle.core.buffer.Lease;
import dev.sickle.core.buffer.RuntimeAccessor;
import dev.sickle.core.device.Site;
import dev.sickle.core.device.Store;
import dev.sickle.core.graph.Cause;
import dev.sickle.core.graph.Edit;
import dev.sickle.core.graph.Node;
import dev.sickle.core.graph.Work;
import dev.sickle.core.span.LocalBlock;
import dev.sickle.core.span.Owner;
import dev.sickle.core.span.View;
import dev.sickle.core.usm.UsmBlock;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * All that one command needs. It is gathered and prepared with no lock, then checked again and
 * ordered under the graph's. It is also the identity of the command group.
 */
final class Submission {
  final Site site;
  final boolean profiling;

  // Most commands have few of these, so each is List.of() until it is needed.
  List<Lease> leases = List.of();
  List<Attachment> attachments = List.of();
  Set<KernelOption> options = Set.of();
  long localBytes;
  private List<LocalBlock> locals = List.of();
  private List<Node> events = List.of();
  private List<UsmBlock> blocks = List.of();
  private List<BiConsumer<Node, Edit>> extras = List.of();

  /** The code of the error for memory that the command may not use; null if it may use any. */
  private @Nullable ErrorCode misuse;

  Submission(Site site, boolean profiling) {
    this.site = site;
    this.profiling = profiling;
  }

  void dependOn(List<Node> nodes) {
    for (Node node : nodes) {
      events = Node.with(events, node);
    }
  }

  <S extends Span> S require(RuntimeAccessor<S> accessor) {
    S span = accessor.lease(this);
    leases = Node.with(leases, (Lease) View.of(span).owner());
    return span;
  }

  <S extends Span> S local(ElementType<S> type, long count) {
    LocalBlock block = new LocalBlock(this, type, count);
    S span = block.span(type);
    locals = Node.with(locals, block);
    localBytes += Math.min(span.byteSize(), Long.MAX_VALUE - localBytes);
    return span;
  }

  boolean hasLocals() {
    return !locals.isEmpty();
  }

  void expireLocals() {
    for (LocalBlock block : locals) {
      block.expire();
    }
  }

  void attach(Attachment attachment) {
    attachments = Node.with(attachments, attachment);
  }

  void addOptions(List<KernelOption> more) {
    Set<KernelOption> all = new HashSet<>(options);
    all.addAll(more);
    options = Set.copyOf(all);
  }

  /** Adds a step to {@link #order}. */
  void whenOrdered(BiConsumer<Node, Edit> step) {
    extras = Node.with(extras, step);
  }

  /** Notes that the command uses an allocation, so that freeing it waits. */
  void use(UsmBlock block) {
    if (misuse != null) {
      block.check(site.domain(), misuse);
    }
    blocks = Node.with(blocks, block);
  }

  /** Returns the memory of a span that a kernel uses, or throws KERNEL_ARGUMENT. */
  Store captured(Owner owner) {
    if (owner instanceof UsmBlock block) {
      use(block);
      return block;
    }
    return accessor(owner);
  }

  /** Returns a kernel's memory as an accessor of this group, or throws KERNEL_ARGUMENT. */
  Lease accessor(Owner owner) {
    if (!(owner instanceof Lease lease)) {
      throw new SickleException(
          ErrorCode.KERNEL_ARGUMENT,
          "The kernel captures a view of plain host memory, which no device can reach. Wrap it in a Buffer, or copy it to USM.");
    }
    if (!lease.belongsTo(this)) {
      throw lease.foreign(ErrorCode.KERNEL_ARGUMENT);
    }
    return lease;
  }

  Work nothing() {
    return new Work.Marker(site.lanes(profiling));
  }

  /** Makes room for the accessors on the queue's device. */
  void placeOnDevice() {
    for (Lease lease : leases) {
      lease.place(site);
    }
  }

  /** Does all that may be slow or may fail, and returns what the node will do. */
  Work prepare(Command command) {
    check();
    if (command instanceof Command.Compute kernel) {
      misuse = ErrorCode.KERNEL_ARGUMENT;
      return Kernels.prepare(kernel, this);
    }
    if (!attachments.isEmpty()) {
      throw new SickleException(
          ErrorCode.INVALID, "A reduction or a stream needs a kernel, not a " + command.kind());
    }
    expireLocals();
    if (command instanceof Command.HostTask task) {
      return HostTasks.prepare(task.task(), this);
    }
    misuse = ErrorCode.INVALID;
    if (command instanceof Command.UpdateHost update) {
      return MemoryCommands.updateHost(update.span(), this);
    }
    placeOnDevice();
    if (command instanceof Command.Copy copy) {
      return MemoryCommands.copy(copy.from(), copy.to(), this);
    }
    if (command instanceof Command.Fill fill) {
      return MemoryCommands.fill(fill.to(), fill.pattern(), this);
    }
    return command instanceof Command.Hint hint
        ? MemoryCommands.hint(hint.span(), hint.advice(), this)
        : nothing();
  }

  /** Throws if anything that the command needs is closed or freed. */
  void check() {
    for (Lease lease : leases) {
      lease.check(site.domain());
    }
    if (misuse != null) {
      for (UsmBlock block : blocks) {
        block.check(site.domain(), misuse);
      }
    }
  }

  /** Gives the node its edges. The caller holds the graph's lock. */
  void order(Node node, Edit edit) {
    for (Node event : events) {
      edit.edge(event, node, Cause.EVENT, "");
    }
    if (!leases.isEmpty()) {
      Coherence.order(leases, node, edit);
    }
    for (UsmBlock block : blocks) {
      block.use(node, edit);
    }
    for (BiConsumer<Node, Edit> step : extras) {
      step.accept(node, edit);
    }
    // A span that the user keeps holds this object, and should hold no more.
    events = List.of();
    extras = List.of();
  }
}

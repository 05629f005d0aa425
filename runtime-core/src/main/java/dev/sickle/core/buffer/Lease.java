package dev.sickle.core.buffer;

import dev.sickle.AccessMode;
import dev.sickle.ErrorCode;
import dev.sickle.SickleException;
import dev.sickle.core.device.Domain;
import dev.sickle.core.device.Site;
import dev.sickle.core.device.Store;
import dev.sickle.core.span.Owner;
import dev.sickle.core.span.View;
import dev.sickle.core.spi.Region;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One use of an accessor, by a command group or by the host. It owns the span that the user gets,
 * and its offsets count from the start of the accessor's buffer.
 */
public final class Lease extends Owner implements Store {
  final Contents contents;
  private final RuntimeBuffer<?> buffer;
  private final @Nullable Object group;
  private final AccessMode mode;

  /** The bytes that it depends on, and those among them whose old contents it does not need. */
  final long start;

  final long end;
  long droppedStart;
  long droppedEnd;

  private boolean readsOnly;

  /** Where the user works. For the host that is settled last, under the graph's lock. */
  private @Nullable Replica replica;

  private volatile boolean ended;

  /**
   * Makes a lease.
   *
   * @param group the command group, or null for the host
   */
  Lease(RuntimeBuffer<?> buffer, AccessMode mode, @Nullable Object group) {
    this.buffer = buffer;
    this.mode = mode;
    this.group = group;
    contents = buffer.contents;
    start = buffer.start;
    end = buffer.end();
    droppedStart = end;
    droppedEnd = end;
  }

  /** Lets go of the old contents under a span, if they lie side by side. */
  void drop(View span) {
    if (span.isContiguous() && span.length() > 0) {
      droppedStart = start + span.byteOffset();
      droppedEnd = droppedStart + span.byteSize();
    }
  }

  /**
   * Notes that a copy or a fill replaces all the elements of a span, which need not be moved then.
   */
  public void overwrite(View span) {
    if (droppedStart == droppedEnd) {
      drop(span);
    }
  }

  boolean reads() {
    return mode != AccessMode.WRITE || readsOnly;
  }

  // An empty part conflicts with nothing, but an empty buffer orders its users like any other.
  boolean writes() {
    return mode != AccessMode.READ && !readsOnly && (!isEmpty() || contents.byteSize == 0);
  }

  boolean isEmpty() {
    return buffer.byteSize == 0;
  }

  public boolean belongsTo(Object user) {
    return user.equals(group);
  }

  /** Throws INVALID unless a command of this domain may use the buffer. */
  public void check(Domain domain) {
    buffer.checkOpen();
    Domain bound = contents.properties.boundTo();
    if (bound != null && bound != domain) {
      throw new SickleException(
          ErrorCode.INVALID, "The " + contents + " is bound to another context");
    }
  }

  /** Makes room where the command runs: on a device, or for null on the host. No lock is held. */
  public void place(@Nullable Site site) {
    if (site != null && !site.isHost()) {
      replica = contents.onDevice(site);
    } else if (contents.onHost(writes()) instanceof Replica.OnHost own) {
      own.memory();
    }
  }

  /**
   * Makes it a read on the host, whatever its mode; into the host data if that is to be updated.
   */
  public void placeForUpdate(boolean updated) {
    readsOnly = true;
    droppedStart = end;
    droppedEnd = end;
    if (updated) {
      replica = buffer.updatableHostData();
    }
  }

  /** Puts a read in a given replica. */
  void placeIn(Replica target) {
    replica = target;
  }

  void settle() {
    if (replica == null) {
      replica = contents.onHost(writes());
    }
  }

  Replica replica() {
    return Objects.requireNonNull(replica);
  }

  /** Opens the span to the host, whose replica is up to date. */
  public void begin() {
    open(host(0, buffer.byteSize));
  }

  /** Closes the span to the host for good. */
  public void finish() {
    ended = true;
    shut();
  }

  /** Returns all of the replica, for a direct kernel. */
  public MemorySegment forDirectKernel() {
    return replica().host(0, contents.byteSize);
  }

  @Override
  public Reach reach() {
    return replica != null ? replica.reach() : Reach.FOREIGN;
  }

  @Override
  public Region region(long offset, long byteSize) {
    return replica().region(start + offset, byteSize);
  }

  @Override
  public boolean isReadOnly() {
    return mode == AccessMode.READ;
  }

  @Override
  public Object identity() {
    return contents;
  }

  @Override
  public long origin() {
    return start;
  }

  @Override
  public SickleException readOnlyRefusal() {
    return new SickleException(
        ErrorCode.ACCESSOR, "The accessor of the " + contents + " is for reading only");
  }

  @Override
  protected SickleException refusal() {
    String problem;
    if (group == null) {
      problem = "The host accessor of the " + contents + " is closed";
    } else if (ended) {
      problem = "The host task that required this accessor of the " + contents + " has ended";
    } else {
      problem =
          "The host can use a command group's accessor only in that group's host task. Call hostAccess on the "
              + contents
              + ".";
    }
    return new SickleException(ErrorCode.ACCESSOR, problem);
  }

  /** Returns the error for a command that uses the span though its group did not require it. */
  public SickleException foreign(ErrorCode code) {
    return new SickleException(
        code,
        "The command uses "
            + (group == null ? "a host accessor" : "another command group's accessor")
            + " of the "
            + contents
            + ". Require the buffer in this group.");
  }
}

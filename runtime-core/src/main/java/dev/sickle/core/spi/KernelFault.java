package dev.sickle.core.spi;

import dev.sickle.ErrorCode;
import dev.sickle.SickleException;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Words a kernel's fault, the same way for every device. */
public final class KernelFault {
  private KernelFault() {}

  /**
   * Returns the KERNEL error for an exception that a work-item met.
   *
   * @param at the line of the user's code, if it is known
   * @param workItem the id in each dimension, slowest first; empty for a single task
   */
  public static SickleException error(
      Throwable cause, @Nullable StackTraceElement at, long[] workItem) {
    StringBuilder message = new StringBuilder("The kernel failed");
    if (at != null) {
      message
          .append(" at ")
          .append(at.getFileName() != null ? at.getFileName() : at.getClassName());
      if (at.getLineNumber() >= 0) {
        message.append(':').append(at.getLineNumber());
      }
    }
    if (workItem.length > 0) {
      StringJoiner id =
          workItem.length == 1 ? new StringJoiner("") : new StringJoiner(", ", "(", ")");
      for (long coordinate : workItem) {
        id.add(Long.toString(coordinate));
      }
      message.append(" in work-item ").append(id);
    }
    return new SickleException(
        ErrorCode.KERNEL, message.append(": ").append(cause).toString(), cause);
  }
}

package dev.sickle.compiler;

import dev.sickle.compiler.frontend.Entry;
import dev.sickle.compiler.frontend.Launcher;
import dev.sickle.compiler.frontend.Request;
import dev.sickle.compiler.library.Entries;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Turns a kernel command into launches. */
public final class KernelCompiler {
  private KernelCompiler() {}

  /**
   * Compiles the kernel if this target has not seen its code, and takes its captures.
   *
   * @throws SickleException BUILD if no device can run the code, KERNEL_NOT_SUPPORTED if this
   *     target cannot, or KERNEL_ARGUMENT if a capture does not suit the kernel
   */
  public static Plan plan(Invocation invocation, Target target) {
    Object kernel = invocation.kernel();
    Entry entry = new Entry(Entries.class, invocation.form().name().toLowerCase(Locale.ROOT));
    Request request =
        new Request(
            kernel.getClass(),
            entry,
            kernel,
            invocation.global(),
            invocation.local(),
            invocation.options(),
            Map.of());
    return new Plan(List.of(Launcher.bind(request, target).launch()), List.of(), List.of());
  }
}

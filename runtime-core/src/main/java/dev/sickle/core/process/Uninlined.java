package dev.sickle.core.process;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.Supplier;

/**
 * Calls code that the JIT is not to inline. It would copy the whole path of a command into each hot
 * caller. One such compile takes seconds, and kernels run slow code while they wait behind it.
 */
public final class Uninlined {
  /** Not final, so that the JIT cannot see through it. */
  @SuppressWarnings("FieldCanBeFinal")
  private static MethodHandle get = find();

  private Uninlined() {}

  private static MethodHandle find() {
    try {
      return MethodHandles.publicLookup()
          .findVirtual(Supplier.class, "get", MethodType.methodType(Object.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Supplier.get is missing", e);
    }
  }

  /** Returns what some code returns, and throws what it throws. */
  public static <T> T call(Supplier<T> code) {
    return Uninlined.<T, RuntimeException>invoke(code);
  }

  @SuppressWarnings("unchecked") // Users' code may throw what it does not declare.
  private static <T, E extends Throwable> T invoke(Supplier<T> code) throws E {
    try {
      return (T) (Object) get.invokeExact(code);
    } catch (Throwable e) {
      throw (E) e;
    }
  }
}

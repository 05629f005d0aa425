package dev.sickle.compiler.bytecode;

/** Whose code a class is. */
@SuppressWarnings("ReferenceEquality") // Loaders are compared by identity.
public enum Author {
  USER,
  SICKLE,
  JDK;

  public static Author of(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    if (loader == null || loader == ClassLoader.getPlatformClassLoader()) {
      return JDK;
    }
    String name = type.getPackageName();
    return name.equals("dev.sickle") || (name + ".").startsWith("dev.sickle.compiler.")
        ? SICKLE
        : USER;
  }
}

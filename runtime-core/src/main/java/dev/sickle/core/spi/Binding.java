package dev.sickle.core.spi;

/** What a launch passes for a memory parameter. */
public sealed interface Binding permits Region, Binding.Local {
  /** Local memory for each work-group, of a positive size. */
  record Local(long byteSize) implements Binding {}
}

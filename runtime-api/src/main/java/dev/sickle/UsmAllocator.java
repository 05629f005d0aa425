package dev.sickle;

import dev.sickle.link.Link;

/** Allocates USM of one kind, and frees it all when closed. */
public interface UsmAllocator extends AutoCloseable {
  /** Returns an allocator of device memory. */
  static UsmAllocator device(Queue queue) {
    return Link.runtime().allocator(queue, UsmKind.DEVICE);
  }

  /** Returns an allocator of host memory. */
  static UsmAllocator host(Queue queue) {
    return Link.runtime().allocator(queue, UsmKind.HOST);
  }

  /** Returns an allocator of shared memory. */
  static UsmAllocator shared(Queue queue) {
    return Link.runtime().allocator(queue, UsmKind.SHARED);
  }

  /** Allocates zeroed memory. */
  default <S extends Span> S allocate(ElementType<S> type, long count) {
    return allocate(type, count, type.alignment());
  }

  /** Allocates zeroed memory as {@link Queue#malloc} does. A closed allocator is INVALID. */
  <S extends Span> S allocate(ElementType<S> type, long count, long alignment);

  /** Frees what is not freed yet, after the commands that use it. */
  @Override
  void close();
}

package dev.sickle;

import dev.sickle.link.Link;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** Devices of one platform that share USM allocations and native events. */
public interface Context {
  /** Returns a new context for the default device. */
  static Context create() {
    return create(Link.runtime().defaultDevice());
  }

  /** Returns a new context for one device. */
  static Context create(Device device) {
    return create(List.of(device));
  }

  /** Returns a new context for all of a platform's devices. An empty platform is INVALID. */
  static Context create(Platform platform) {
    return create(platform.devices());
  }

  /**
   * Returns a new context.
   *
   * @throws SickleException INVALID with no device, or with devices of two platforms
   */
  static Context create(List<Device> devices) {
    return Link.runtime().context(devices, null);
  }

  /** Returns a new context whose handler serves the queues that have none. */
  static Context create(List<Device> devices, AsyncHandler handler) {
    return Link.runtime().context(devices, Objects.requireNonNull(handler, "handler"));
  }

  /** Returns the platform of the devices. */
  Platform platform();

  /** Returns the devices. */
  List<Device> devices();

  /** Returns the orders that atomic operations can have on all the devices. */
  Set<MemoryOrder> atomicMemoryOrders();

  /** Returns the orders that fences can have on all the devices. */
  Set<MemoryOrder> atomicFenceOrders();

  /** Returns the scopes that atomic operations can have on all the devices. */
  Set<MemoryScope> atomicMemoryScopes();

  /** Returns the scopes that fences can have on all the devices. */
  Set<MemoryScope> atomicFenceScopes();

  /** Returns how a span was allocated; empty unless it is live USM of this context. */
  Optional<UsmKind> kindOf(Span span);

  /**
   * Returns the device that a span was allocated for.
   *
   * @throws SickleException INVALID unless it is live USM of this context
   */
  Device deviceOf(Span span);
}

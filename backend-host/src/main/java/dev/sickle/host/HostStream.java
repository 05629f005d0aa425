package dev.sickle.host;

import dev.sickle.compiler.Launch;
import dev.sickle.core.process.Uninlined;
import dev.sickle.core.spi.Binding;
import dev.sickle.core.spi.CommandStream;
import dev.sickle.core.spi.DeviceKernel;
import dev.sickle.core.spi.Region;
import dev.sickle.core.spi.Signal;
import dev.sickle.host.pool.Command;
import dev.sickle.host.pool.Pool;
import dev.sickle.host.pool.Work;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A chain of commands, each of which waits for the one before. It has no thread of its own. */
final class HostStream implements CommandStream {
  private final Pool pool;
  private final boolean profiling;
  private @Nullable Command last;

  HostStream(Pool pool, boolean profiling) {
    this.pool = pool;
    this.profiling = profiling;
  }

  @Override
  public Signal launch(
      DeviceKernel kernel, Launch launch, List<Binding> memories, List<Signal> after) {
    return enqueue(Uninlined.call(() -> ((HostKernel) kernel).work(launch, memories)), after);
  }

  @Override
  public Signal copy(Region from, Region to, List<Signal> after) {
    return enqueue(
        new Transfer.Copy(HostAllocation.segment(from), HostAllocation.segment(to)), after);
  }

  @Override
  public Signal fill(Region region, byte[] pattern, List<Signal> after) {
    return enqueue(new Transfer.Fill(HostAllocation.segment(region), pattern), after);
  }

  @Override
  public Signal marker(List<Signal> after) {
    return enqueue(null, after);
  }

  private Signal enqueue(@Nullable Work work, List<Signal> after) {
    last = Command.submit(pool, work, last, after, profiling);
    return last;
  }

  @Override
  public void close() {
    last = null;
  }
}

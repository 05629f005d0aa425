package dev.sickle.levelzero;

import static dev.sickle.levelzero.ze.ZeConstants.ZE_MODULE_FORMAT_IL_SPIRV;
import static dev.sickle.levelzero.ze.ZeFunction.zeKernelCreate;
import static dev.sickle.levelzero.ze.ZeFunction.zeKernelDestroy;
import static dev.sickle.levelzero.ze.ZeFunction.zeKernelGetProperties;
import static dev.sickle.levelzero.ze.ZeFunction.zeKernelSetArgumentValue;
import static dev.sickle.levelzero.ze.ZeFunction.zeKernelSetGroupSize;
import static dev.sickle.levelzero.ze.ZeFunction.zeModuleBuildLogDestroy;
import static dev.sickle.levelzero.ze.ZeFunction.zeModuleBuildLogGetString;
import static dev.sickle.levelzero.ze.ZeFunction.zeModuleCreate;
import static dev.sickle.levelzero.ze.ZeFunction.zeModuleDestroy;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dev.sickle.ErrorCode;
import dev.sickle.SickleException;
import dev.sickle.compiler.Launch;
import dev.sickle.compiler.emit.spirv.SpirvEmitter;
import dev.sickle.compiler.ir.Kernel;
import dev.sickle.compiler.ir.Memory;
import dev.sickle.compiler.ir.Storage;
import dev.sickle.core.natives.DriverCompiler;
import dev.sickle.core.natives.GroupSizes;
import dev.sickle.core.spi.Binding;
import dev.sickle.core.spi.DeviceKernel;
import dev.sickle.core.spi.DeviceProperties;
import dev.sickle.core.spi.Region;
import dev.sickle.levelzero.ze.Fields;
import dev.sickle.levelzero.ze.ZeResult;
import dev.sickle.levelzero.ze.ZeStruct;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.StringJoiner;

/** A module and its one kernel. Its lock covers the arguments, from setting them to the append. */
final class ZeKernel implements DeviceKernel {
  private static final long FOUR_GIGABYTES = 1L << 32;

  /** Appends the launch of a kernel whose arguments are set. */
  interface Appender {
    void append(long kernel, long groupCounts);
  }

  private final ZeDevice device;
  private final long module;
  private final long handle;
  private final long maxGroupSize;
  private final boolean canFault;
  private final MemorySegment value = Arena.ofAuto().allocate(JAVA_LONG);
  private final Fields groupCounts = ZeStruct.GROUP_COUNT.allocate(Arena.ofAuto());

  private ZeKernel(ZeDevice device, Kernel kernel, long module) {
    this.device = device;
    this.module = module;
    canFault = kernel.memories().stream().anyMatch(Memory.FaultRecord.class::isInstance);
    try (Arena arena = Arena.ofConfined()) {
      long name = arena.allocateFrom(SpirvEmitter.functionName(kernel)).address();
      Fields description = ZeStruct.KERNEL_DESC.allocate(arena).set("pKernelName", name);
      handle = zeKernelCreate.get(module, description.address());
    }
    try {
      Fields properties = zeKernelGetProperties.describe(handle, ZeStruct.KERNEL_PROPERTIES);
      long own = properties.get("maxSubgroupSize") * properties.get("maxNumSubgroups");
      long devices = device.properties().target().maxGroupSize();
      maxGroupSize = own > 0 ? Math.min(own, devices) : devices;
    } catch (SickleException e) {
      zeKernelDestroy.release(handle);
      throw e;
    }
  }

  static ZeKernel build(long context, ZeDevice device, Kernel kernel) {
    byte[] spirv = SpirvEmitter.emit(kernel, device.properties().target());
    return DriverCompiler.call(
        () -> {
          long module = createModule(context, device, spirv, flags(device.properties(), kernel));
          try {
            return new ZeKernel(device, kernel, module);
          } catch (SickleException e) {
            zeModuleDestroy.release(module);
            throw e;
          }
        });
  }

  static long createModule(long context, ZeDevice device, byte[] spirv, String flags) {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment words = arena.allocate(spirv.length, Integer.BYTES);
      MemorySegment.copy(spirv, 0, words, JAVA_BYTE, 0, spirv.length);
      Fields description =
          ZeStruct.MODULE_DESC
              .allocate(arena)
              .set("format", ZE_MODULE_FORMAT_IL_SPIRV)
              .set("inputSize", spirv.length)
              .set("pInputModule", words.address())
              .set("pBuildFlags", arena.allocateFrom(flags).address());
      MemorySegment module = arena.allocate(JAVA_LONG);
      MemorySegment log = arena.allocate(JAVA_LONG);
      int result =
          zeModuleCreate.attempt(
              context, device.handle(), description.address(), module.address(), log.address());
      try {
        if (result != ZeResult.SUCCESS.code()) {
          SickleException failure = zeModuleCreate.failure(result);
          throw new SickleException(
              failure.code(), failure.getMessage() + readLog(log.get(JAVA_LONG, 0), arena));
        }
        return module.get(JAVA_LONG, 0);
      } finally {
        if (log.get(JAVA_LONG, 0) != 0) {
          zeModuleBuildLogDestroy.release(log.get(JAVA_LONG, 0));
        }
      }
    }
  }

  private static String readLog(long log, Arena arena) {
    if (log == 0) {
      return "";
    }
    try {
      MemorySegment size = arena.allocate(JAVA_LONG);
      zeModuleBuildLogGetString.call(log, size.address(), 0);
      MemorySegment text = arena.allocate(size.get(JAVA_LONG, 0) + 1);
      zeModuleBuildLogGetString.call(log, size.address(), text.address());
      return ". The driver's log:\n" + text.getString(0).strip();
    } catch (SickleException e) {
      return ". There is no log, for " + e.getMessage();
    }
  }

  private static String flags(DeviceProperties device, Kernel kernel) {
    StringJoiner flags = new StringJoiner(" ");
    if (device.maxAllocationBytes() > FOUR_GIGABYTES) {
      flags.add("-ze-opt-greater-than-4GB-buffer-required");
    }
    // Intel's compiler honours this also for the devices that do not advertise it.
    boolean canRound =
        device.correctlyRoundedDivideAndSqrt() || device.vendor().equals(ZeDevice.INTEL);
    if (canRound && !kernel.fastMath()) {
      flags.add("-cl-fp32-correctly-rounded-divide-sqrt");
    }
    return flags.toString();
  }

  @Override
  public long maxGroupSize() {
    return maxGroupSize;
  }

  boolean canFault() {
    return canFault;
  }

  synchronized void launch(
      Launch launch, List<Binding> memories, long faultRecord, Appender appender) {
    Kernel kernel = launch.kernel();
    setGroups(launch);
    int index = 0;
    for (Binding memory : memories) {
      switch (memory) {
        case Binding.Local(long byteSize) ->
            zeKernelSetArgumentValue.call(handle, index++, byteSize, 0);
        // An empty region may start at the allocation's end, where the driver would not find it.
        case Region.Allocated region when region.byteSize() == 0 ->
            set(index++, Long.BYTES, ((ZeAllocation) region.allocation()).address());
        case Region region -> set(index++, Long.BYTES, ZeStream.address(region));
      }
    }
    if (canFault) {
      set(index++, Long.BYTES, faultRecord);
    }
    for (int i = 0; i < launch.scalars().length; i++) {
      set(index++, Storage.of(kernel.scalars().get(i).type()).byteSize(), launch.scalars()[i]);
    }
    for (int axis = 0; !kernel.grouped() && axis < kernel.dimensions(); axis++) {
      set(index++, Long.BYTES, launch.global()[axis]);
    }
    appender.append(handle, groupCounts.address());
  }

  @Override
  public void close() {
    zeKernelDestroy.release(handle);
    zeModuleDestroy.release(module);
  }

  private void setGroups(Launch launch) {
    long[] global = launch.global();
    long[] size =
        launch.kernel().grouped()
            ? launch.local()
            : GroupSizes.choose(
                global,
                maxGroupSize,
                device.properties().target(),
                device.properties().maxGroupExtents());
    for (int axis = 0; axis < 3; axis++) {
      long count = Math.ceilDiv(global[axis], size[axis]);
      long limit = device.maxGroupCounts().get(axis);
      if (count > limit) {
        int dimension = launch.kernel().dimensions() - 1 - axis;
        throw new SickleException(
            ErrorCode.ND_RANGE,
            ("The range needs " + count + " work-groups in dimension " + dimension + ", and ")
                + (device.properties().name() + " runs at most " + limit));
      }
      groupCounts.memory().setAtIndex(JAVA_INT, axis, (int) count);
    }
    zeKernelSetGroupSize.call(handle, size[0], size[1], size[2]);
  }

  private void set(int index, int byteSize, long bits) {
    if (byteSize == Integer.BYTES) {
      value.set(JAVA_INT, 0, (int) bits);
    } else {
      value.set(JAVA_LONG, 0, bits);
    }
    zeKernelSetArgumentValue.call(handle, index, byteSize, value.address());
  }
}

package dev.sickle.conformance.drivers;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sickle.ElementType;
import dev.sickle.LongSpan;
import dev.sickle.Queue;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;

class LongRangeTest {
  @DeviceTest(on = Devices.NATIVE, slow = true)
  void aRangePast32BitsRunsToItsEndAndNoFurther(Queue q) {
    assumeTrue(!q.device().name().startsWith("llvmpipe"), "It would take minutes");
    assumeTrue(q.device().platform().backend().equals("opencl"), "The pieces are OpenCL's");
    long last = (1L << 32) + 4;
    LongSpan seen = q.mallocShared(ElementType.LONG, 5);
    q.parallelFor(
            last + 1,
            i -> {
              if ((i & Integer.MAX_VALUE) == 3) {
                seen.set(i >> 31, i);
              }
              if (i >= last) {
                seen.set(3 + i - last, i);
              }
            })
        .await();
    assertArrayEquals(new long[] {3, (1L << 31) + 3, (1L << 32) + 3, last, 0}, seen.toArray());
  }
}

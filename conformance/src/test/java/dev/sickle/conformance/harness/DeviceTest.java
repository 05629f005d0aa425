package dev.sickle.conformance.harness;

import dev.sickle.Aspect;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestTemplate;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * A test that runs once for each of {@link TestDevices#all()}.
 *
 * <p>It may take {@code Device} and {@code Queue} parameters. Each queue is new and out-of-order,
 * and is closed after the test, so an asynchronous error that nothing collected fails it.
 */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@TestTemplate
@Tag("device")
@ExtendWith(DeviceTestProvider.class)
public @interface DeviceTest {
  /** The kind of device that the rule is about. */
  Devices on() default Devices.ALL;

  /** Leaves out devices that lack any of these. */
  Aspect[] requires() default {};

  /** Leaves out {@code host:debug} and Oclgrind, which would take too long. */
  boolean slow() default false;
}

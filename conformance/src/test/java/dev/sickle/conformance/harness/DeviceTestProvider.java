package dev.sickle.conformance.harness;

import dev.sickle.Device;
import dev.sickle.Queue;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.Extension;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;
import org.junit.jupiter.api.extension.TestTemplateInvocationContext;
import org.junit.jupiter.api.extension.TestTemplateInvocationContextProvider;

/** Turns a {@link DeviceTest} into one test for each device that it applies to. */
final class DeviceTestProvider implements TestTemplateInvocationContextProvider {
  @Override
  public boolean supportsTestTemplate(ExtensionContext context) {
    return context.getRequiredTestMethod().isAnnotationPresent(DeviceTest.class);
  }

  @Override
  public boolean mayReturnZeroTestTemplateInvocationContexts(ExtensionContext context) {
    return true;
  }

  @Override
  public Stream<TestTemplateInvocationContext> provideTestTemplateInvocationContexts(
      ExtensionContext context) {
    DeviceTest test = context.getRequiredTestMethod().getAnnotation(DeviceTest.class);
    return TestDevices.all().stream()
        .filter(test.on()::includes)
        .filter(device -> Arrays.stream(test.requires()).allMatch(device::has))
        .filter(device -> !(test.slow() && TestDevices.isSimulated(device)))
        .map(OnDevice::new);
  }

  private record OnDevice(Device device)
      implements TestTemplateInvocationContext, ParameterResolver, InvocationInterceptor {
    @Override
    public String getDisplayName(int invocationIndex) {
      return device.name();
    }

    @Override
    public List<Extension> getAdditionalExtensions() {
      return List.of(this);
    }

    @Override
    public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
      Class<?> type = parameter.getParameter().getType();
      return type == Device.class || type == Queue.class;
    }

    @Override
    public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
      return parameter.getParameter().getType() == Device.class ? device : Queue.create(device);
    }

    // Queues are closed here, and not in a later callback, so that the test's timeout covers it.
    @Override
    public void interceptTestTemplateMethod(
        Invocation<Void> invocation,
        ReflectiveInvocationContext<Method> call,
        ExtensionContext context)
        throws Throwable {
      proceedThenClose(invocation, call.getArguments());
    }

    private static void proceedThenClose(Invocation<Void> invocation, List<Object> arguments)
        throws Throwable {
      if (arguments.isEmpty()) {
        invocation.proceed();
        return;
      }
      try (Queue _ = arguments.getFirst() instanceof Queue queue ? queue : null) {
        proceedThenClose(invocation, arguments.subList(1, arguments.size()));
      }
    }
  }
}

package dev.sickle.conformance.captures;

import static dev.sickle.ElementType.LONG;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.sickle.Device;
import dev.sickle.ErrorCode;
import dev.sickle.Kernel1;
import dev.sickle.LongSpan;
import dev.sickle.Queue;
import dev.sickle.SickleException;
import dev.sickle.UsmAllocator;
import dev.sickle.conformance.harness.DeviceTest;
import dev.sickle.conformance.harness.Devices;
import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.LongUnaryOperator;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Kernels in code that an application loads: closed modules, and plug-ins that it discards. */
class ForeignCodeTest {
  private static final String PLUG_IN =
      """
      package plug;

      import dev.sickle.*;
      import java.util.function.*;

      public class In implements BiFunction<String, LongSpan, Object> {
        public record Scale(long by) {}

        public static class Odd extends RuntimeException {
          public Odd(long i) { super("odd " + i); }
        }

        private long hidden = 5;

        public Object apply(String which, LongSpan out) {
          Scale scale = new Scale(3);
          Thread.State state = Thread.State.BLOCKED;
          return switch (which) {
            case "kernel" -> (Kernel1) i -> {
              assert i >= 0;
              if (i > 100) throw new Odd(i);
              out.set(i, i * scale.by() + switch (state) { case NEW -> 10; case BLOCKED -> 20; default -> 30; });
            };
            case "step" -> (LongUnaryOperator & java.io.Serializable) i -> i * scale.by();
            default -> (Kernel1) i -> out.set(i, hidden);
          };
        }
      }
      """;

  private static Path compile(Path folder, boolean asModule) throws IOException {
    Path classes = folder.resolve("classes");
    List<String> arguments =
        new ArrayList<>(
            List.of(
                "-proc:none",
                "-d",
                classes.toString(),
                "-cp",
                System.getProperty("java.class.path")));
    arguments.add(Files.writeString(folder.resolve("In.java"), PLUG_IN).toString());
    if (asModule) {
      arguments.addAll(List.of("--add-reads", "plug=ALL-UNNAMED"));
      arguments.add(
          Files.writeString(folder.resolve("module-info.java"), "module plug { exports plug; }")
              .toString());
    }
    assertEquals(
        0,
        ToolProvider.getSystemJavaCompiler()
            .run(null, null, null, arguments.toArray(String[]::new)));
    return classes;
  }

  @SuppressWarnings("unchecked") // The source is above.
  private static Object ask(ClassLoader loader, String which, LongSpan out) throws Exception {
    return ((java.util.function.BiFunction<String, LongSpan, Object>)
            loader.loadClass("plug.In").getConstructor().newInstance())
        .apply(which, out);
  }

  @Test
  void aClosedModulesLambdasRunAndItsPrivateFieldsAreRefused(@TempDir Path folder)
      throws Exception {
    ClassLoader parent = getClass().getClassLoader();
    ModuleLayer.Controller layer =
        ModuleLayer.defineModulesWithOneLoader(
            ModuleLayer.boot()
                .configuration()
                .resolve(ModuleFinder.of(compile(folder, true)), ModuleFinder.of(), Set.of("plug")),
            List.of(ModuleLayer.boot()),
            parent);
    layer.addReads(layer.layer().findModule("plug").orElseThrow(), Queue.class.getModule());
    ClassLoader loader = layer.layer().findLoader("plug");
    try (Queue q = Queue.create(Device.select("host"));
        UsmAllocator shared = UsmAllocator.shared(q)) {
      LongSpan out = shared.allocate(LONG, 3);
      q.parallelFor(3, (Kernel1) ask(loader, "kernel", out)).awaitAndThrow();
      assertArrayEquals(new long[] {20, 23, 26}, out.toArray());

      Kernel1 prying = (Kernel1) ask(loader, "private", out);
      SickleException refusal = assertThrows(SickleException.class, () -> q.parallelFor(3, prying));
      assertEquals(ErrorCode.BUILD, refusal.code());
      assertTrue(refusal.getMessage().contains("opens plug"), refusal.getMessage());
    }
  }

  @DeviceTest(on = Devices.COMPILED)
  void aDiscardedPlugInIsUnloaded(Queue q, @TempDir Path folder) throws Exception {
    WeakReference<ClassLoader> loader = runPlugIn(q, compile(folder, false));
    for (int i = 0; i < 50 && !loader.refersTo(null); i++) {
      System.gc();
      Thread.sleep(20);
    }
    assertTrue(loader.refersTo(null), "Something still holds the plug-in's class loader");
  }

  /** Runs the plug-in's own kernel, and one of this class that calls the plug-in's lambda. */
  private static WeakReference<ClassLoader> runPlugIn(Queue q, Path classes) throws Exception {
    try (URLClassLoader loader =
            new URLClassLoader(
                new URL[] {classes.toUri().toURL()}, ForeignCodeTest.class.getClassLoader());
        UsmAllocator shared = UsmAllocator.shared(q)) {
      LongSpan out = shared.allocate(LONG, 3);
      q.parallelFor(3, (Kernel1) ask(loader, "kernel", out)).awaitAndThrow();
      LongUnaryOperator step = (LongUnaryOperator) ask(loader, "step", out);
      q.parallelFor(3, i -> out.set(i, step.applyAsLong(out.get(i)))).awaitAndThrow();
      assertArrayEquals(new long[] {60, 69, 78}, out.toArray());
      return new WeakReference<>(loader);
    }
  }
}

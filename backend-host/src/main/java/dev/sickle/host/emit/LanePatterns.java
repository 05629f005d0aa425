package dev.sickle.host.emit;

import dev.sickle.compiler.ir.Storage;
import java.lang.classfile.ClassBuilder;
import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.constant.ClassDesc;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** The constant masks and shuffles of a generated class, as fields that the JIT can trust. */
final class LanePatterns {
  /** For a shuffle, each lane's source; for a mask, whether it is 1. */
  private record Pattern(boolean shuffle, Storage element, List<Integer> lanes) {
    ClassDesc type() {
      return shuffle ? VectorApi.SHUFFLE : VectorApi.MASK;
    }
  }

  private final Map<Pattern, String> fields = new LinkedHashMap<>();

  /** Pushes a shuffle, given where each lane takes its value from. */
  void shuffle(CodeBuilder code, Storage element, int width, IntUnaryOperator source) {
    push(code, new Pattern(true, element, lanes(width, source)));
  }

  /** Pushes a mask. */
  void mask(CodeBuilder code, Storage element, int width, IntPredicate isSet) {
    push(code, new Pattern(false, element, lanes(width, lane -> isSet.test(lane) ? 1 : 0)));
  }

  private static List<Integer> lanes(int width, IntUnaryOperator value) {
    return IntStream.range(0, width).map(value).boxed().toList();
  }

  private void push(CodeBuilder code, Pattern pattern) {
    String name = fields.computeIfAbsent(pattern, _ -> "pattern" + fields.size());
    code.getstatic(Jvm.SELF, name, pattern.type());
  }

  void declare(ClassBuilder builder) {
    for (Map.Entry<Pattern, String> field : fields.entrySet()) {
      builder.withField(
          field.getValue(), field.getKey().type(), ClassFile.ACC_STATIC | ClassFile.ACC_FINAL);
    }
  }

  /** Emits part of the class's initializer. */
  void initialize(CodeBuilder code) {
    for (Map.Entry<Pattern, String> field : fields.entrySet()) {
      Pattern pattern = field.getKey();
      new VectorApi(code, pattern.lanes.size())
          .fromValues(pattern.element, pattern.shuffle, pattern.lanes);
      code.putstatic(Jvm.SELF, field.getValue(), pattern.type());
    }
  }
}

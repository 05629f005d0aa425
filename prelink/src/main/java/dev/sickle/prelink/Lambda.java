package dev.sickle.prelink;

import static java.lang.classfile.ClassFile.ACC_FINAL;
import static java.lang.classfile.ClassFile.ACC_PRIVATE;
import static java.lang.classfile.ClassFile.ACC_PUBLIC;
import static java.lang.classfile.ClassFile.ACC_STATIC;
import static java.lang.classfile.ClassFile.ACC_SUPER;
import static java.lang.classfile.ClassFile.ACC_SYNTHETIC;
import static java.lang.constant.ConstantDescs.CD_Object;
import static java.lang.constant.ConstantDescs.CD_void;
import static java.lang.constant.ConstantDescs.CLASS_INIT_NAME;
import static java.lang.constant.ConstantDescs.INIT_NAME;
import static java.lang.constant.ConstantDescs.MTD_void;

import java.lang.classfile.ClassBuilder;
import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.Opcode;
import java.lang.classfile.TypeKind;
import java.lang.classfile.attribute.NestHostAttribute;
import java.lang.classfile.instruction.InvokeDynamicInstruction;
import java.lang.constant.ClassDesc;
import java.lang.constant.ConstantDesc;
import java.lang.constant.DirectMethodHandleDesc;
import java.lang.constant.MethodTypeDesc;
import java.lang.invoke.LambdaMetafactory;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The class that stands for a site of {@link LambdaMetafactory#metafactory}.
 *
 * @param factory takes the captures, and returns the interface
 * @param erased the type of the interface's method
 * @param exact that type with the site's type arguments
 */
record Lambda(
    ClassDesc name,
    MethodTypeDesc factory,
    String method,
    MethodTypeDesc erased,
    MethodTypeDesc exact,
    DirectMethodHandleDesc body) {
  /** The name of the static method that the site calls. */
  static final String FACTORY = "link$";

  private static final ClassDesc METAFACTORY = ClassDesc.of(LambdaMetafactory.class.getName());
  private static final String INSTANCE = "instance";

  /** Returns a site as a lambda, or null if it is something else, or boxes or widens a number. */
  static @Nullable Lambda of(InvokeDynamicInstruction site, ClassDesc name) {
    if (!site.bootstrapMethod().owner().equals(METAFACTORY)
        || !site.bootstrapMethod().methodName().equals("metafactory")) {
      return null;
    }
    List<ConstantDesc> arguments = site.bootstrapArgs();
    Lambda lambda =
        new Lambda(
            name,
            site.typeSymbol(),
            site.name().stringValue(),
            (MethodTypeDesc) arguments.get(0),
            (MethodTypeDesc) arguments.get(2),
            (DirectMethodHandleDesc) arguments.get(1));
    return lambda.opcode() != null && lambda.needsOnlyCasts() ? lambda : null;
  }

  private @Nullable Opcode opcode() {
    return switch (body.kind()) {
      case STATIC, INTERFACE_STATIC -> Opcode.INVOKESTATIC;
      case VIRTUAL -> Opcode.INVOKEVIRTUAL;
      case INTERFACE_VIRTUAL -> Opcode.INVOKEINTERFACE;
      case CONSTRUCTOR -> Opcode.INVOKESPECIAL;
      default -> null;
    };
  }

  private boolean needsOnlyCasts() {
    ClassDesc result = erased.returnType();
    return (result.equals(CD_void) || isCast(body.invocationType().returnType(), result))
        && IntStream.range(0, erased.parameterCount())
            .allMatch(i -> isCast(erased.parameterType(i), wanted(i)));
  }

  private static boolean isCast(ClassDesc from, ClassDesc to) {
    return from.equals(to) || !(from.isPrimitive() || to.isPrimitive());
  }

  /** Returns the type in which the body takes one of the interface's arguments. */
  private ClassDesc wanted(int parameter) {
    return body.invocationType().parameterType(factory.parameterCount() + parameter);
  }

  byte[] classFile(ClassDesc nestHost) {
    return ClassFile.of()
        .build(
            name,
            builder -> {
              builder.withFlags(ACC_FINAL | ACC_SUPER | ACC_SYNTHETIC);
              builder.withInterfaceSymbols(factory.returnType());
              builder.with(NestHostAttribute.of(nestHost));
              for (int i = 0; i < factory.parameterCount(); i++) {
                builder.withField(field(i), factory.parameterType(i), ACC_PRIVATE | ACC_FINAL);
              }
              builder.withMethodBody(INIT_NAME, constructor(), ACC_PRIVATE, this::capture);
              builder.withMethodBody(method, erased, ACC_PUBLIC, this::forward);
              if (factory.parameterCount() == 0) {
                addInstance(builder);
              } else {
                builder.withMethodBody(FACTORY, factory, ACC_STATIC, code -> make(code).areturn());
              }
            });
  }

  private static String field(int capture) {
    return "capture" + capture;
  }

  private MethodTypeDesc constructor() {
    return factory.changeReturnType(CD_void);
  }

  private void capture(CodeBuilder code) {
    code.aload(0).invokespecial(CD_Object, INIT_NAME, MTD_void);
    for (int i = 0; i < factory.parameterCount(); i++) {
      code.aload(0);
      loadParameter(code, factory, i);
      code.putfield(name, field(i), factory.parameterType(i));
    }
    code.return_();
  }

  private CodeBuilder make(CodeBuilder code) {
    code.new_(name).dup();
    for (int i = 0; i < factory.parameterCount(); i++) {
      loadParameter(code, factory, i);
    }
    return code.invokespecial(name, INIT_NAME, constructor());
  }

  /** As in the JVM, a lambda without captures is one object. */
  private void addInstance(ClassBuilder builder) {
    builder.withField(INSTANCE, name, ACC_PRIVATE | ACC_STATIC | ACC_FINAL);
    builder.withMethodBody(
        CLASS_INIT_NAME,
        MTD_void,
        ACC_STATIC,
        code -> make(code).putstatic(name, INSTANCE, name).return_());
    builder.withMethodBody(
        FACTORY, factory, ACC_STATIC, code -> code.getstatic(name, INSTANCE, name).areturn());
  }

  private void forward(CodeBuilder code) {
    if (body.kind() == DirectMethodHandleDesc.Kind.CONSTRUCTOR) {
      code.new_(body.owner()).dup();
    }
    for (int i = 0; i < factory.parameterCount(); i++) {
      code.aload(0).getfield(name, field(i), factory.parameterType(i));
    }
    for (int i = 0; i < erased.parameterCount(); i++) {
      loadParameter(code, erased, i);
      cast(code, erased.parameterType(i), exact.parameterType(i));
      cast(code, exact.parameterType(i), wanted(i));
    }
    code.invoke(
        Objects.requireNonNull(opcode()),
        body.owner(),
        body.methodName(),
        MethodTypeDesc.ofDescriptor(body.lookupDescriptor()),
        body.isOwnerInterface());
    // A result that nobody takes may stay on the stack.
    if (!erased.returnType().equals(CD_void)) {
      cast(code, body.invocationType().returnType(), erased.returnType());
    }
    code.return_(TypeKind.from(erased.returnType()));
  }

  private static void loadParameter(CodeBuilder code, MethodTypeDesc type, int index) {
    code.loadLocal(TypeKind.from(type.parameterType(index)), code.parameterSlot(index));
  }

  private static void cast(CodeBuilder code, ClassDesc from, ClassDesc to) {
    if (!from.equals(to) && !to.equals(CD_Object)) {
      code.checkcast(to);
    }
  }
}

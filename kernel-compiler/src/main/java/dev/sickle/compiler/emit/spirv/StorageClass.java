package dev.sickle.compiler.emit.spirv;

/** The address spaces. */
enum StorageClass {
  UniformConstant(0),
  Input(1),
  Workgroup(4),
  CrossWorkgroup(5),
  Function(7);

  final int number;

  StorageClass(int number) {
    this.number = number;
  }
}

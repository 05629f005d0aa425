package dev.sickle.compiler.emit.spirv;

/** The variables that tell a work-item where it is. */
enum BuiltIn {
  NumWorkgroups(24),
  WorkgroupSize(25),
  WorkgroupId(26),
  LocalInvocationId(27),
  GlobalInvocationId(28),
  GlobalSize(31),
  SubgroupSize(36),
  SubgroupId(40),
  SubgroupLocalInvocationId(41);

  final int number;

  BuiltIn(int number) {
    this.number = number;
  }
}

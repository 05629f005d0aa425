/** Everything that a user of Sickle imports. */
@SuppressWarnings("module") // The modules named below are built after this one.
module dev.sickle.api {
  requires static org.jspecify;

  exports dev.sickle;
  exports dev.sickle.link to
      dev.sickle.compiler,
      dev.sickle.core,
      dev.sickle.host;

  // Kernels capture ranges and ids, whose fields the compiler reads.
  opens dev.sickle to
      dev.sickle.compiler;

  uses dev.sickle.link.RuntimeProvider;
}

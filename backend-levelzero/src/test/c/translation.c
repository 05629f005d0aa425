/* From SPIR-V to a program: spirv-val, then llvm-spirv, with the bitcode cached by content. */
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "driver.h"

bool run_tool(const char *const command[], char *log) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC)) return false;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
  pid_t child;
  int error = posix_spawnp(&child, command[0], &actions, NULL, (char *const *)command, environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);

  FILE *output = fdopen(ends[0], "r");
  log[fread(log, 1, LOG_SIZE - 1, output)] = 0;
  while (fgetc(output) != EOF) continue;
  fclose(output);
  int status = -1;
  if (error) {
    snprintf(log, LOG_SIZE, "cannot run %s: %s", command[0], strerror(error));
  } else {
    TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
  }
  return status == 0;
}

void private_name(char *name, const char *path, const char *suffix) {
  snprintf(name, PATH_SIZE, "%.4000s.%d%s", path, gettid(), suffix);
}

/* Names the module's files by its 128-bit FNV-1a hash. */
static void cached_name(char *name, const unsigned char *bytes, size_t size, const char *suffix) {
  unsigned __int128 hash = (unsigned __int128)0x6c62272e07bb0142 << 64 | 0x62b821756295c58d;
  for (size_t i = 0; i < size; i++) hash = (hash ^ bytes[i]) * ((unsigned __int128)1 << 88 | 0x13b);
  snprintf(name, PATH_SIZE, "%s/modules/%016lx%016lx%s", BUILD_FOLDER, (uint64_t)(hash >> 64),
           (uint64_t)hash, suffix);
}

/*
 * A module gets its cached name only once spirv-val has accepted it. Its OpenCL environments refuse
 * 64-bit atomics, so the rules of the environment are left to reflection.c.
 */
static bool validate(const void *spirv, size_t size, const char *path, char *log) {
  char draft[PATH_SIZE];
  private_name(draft, path, ".spv");
  FILE *file = fopen(draft, "we");
  bool written = file && fwrite(spirv, 1, size, file) == size;
  if (!file || fclose(file) || !written) {
    snprintf(log, LOG_SIZE, "cannot write to %s", BUILD_FOLDER);
    return false;
  }
  const char *command[] = {"spirv-val", "--target-env", "spv1.2", draft, NULL};
  bool valid = run_tool(command, log) && !rename(draft, path);
  unlink(draft);
  return valid;
}

static bool translate(const char *module, const char *dialect, const char *bitcode, char *log) {
  char draft[PATH_SIZE];
  private_name(draft, bitcode, ".bc");
  const char *command[] = {"llvm-spirv-15", "-r", dialect, module, "-o", draft, NULL};
  return run_tool(command, log) && !rename(draft, bitcode);
}

static bool prepare(Program *program, const void *spirv, size_t size, char *log) {
  char module[PATH_SIZE], bitcode[PATH_SIZE];
  cached_name(module, spirv, size, ".spv");
  if (access(module, R_OK) && !validate(spirv, size, module, log)) return false;
  if (!reflect(program, spirv, size / 4, log)) return false;
  bool on_lanes = program->beyond_pocl || getenv("STRICT_ZE_NO_POCL");
  const Executor *executor = on_lanes ? &lane_executor : &pocl_executor;
  cached_name(bitcode, spirv, size, on_lanes ? ".lanes.bc" : ".pocl.bc");
  program->executor = executor;
  if (access(bitcode, R_OK) && !translate(module, executor->dialect, bitcode, log)) return false;
  return executor->load(program, bitcode, log);
}

Program *build_program(const void *spirv, size_t size, char *log) {
  Program *program = calloc(1, sizeof *program);
  if (prepare(program, spirv, size, log)) return program;
  free(program);
  return NULL;
}

void free_program(Program *program) {
  program->executor->unload(program);
  free(program);
}

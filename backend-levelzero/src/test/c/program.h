/* A SPIR-V module with one kernel, and the ways to run it. Nothing here takes the driver's lock. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_PARAMETERS = 512, LOG_SIZE = 4096, PATH_SIZE = 4096, SUB_GROUP_SIZE = 16 };

typedef struct {
  enum { INTEGER, REAL, GLOBAL_POINTER, LOCAL_POINTER } type;
  uint32_t size;
} Parameter;

/* A scalar's bytes, an address, or the size of a block of local memory. */
typedef uint64_t Argument;

typedef struct {
  uint32_t group_size[3], group_count[3];
  Argument *arguments;
} Launch;

typedef struct Program Program;

typedef struct {
  const char *dialect; /* the option of llvm-spirv that picks the names of built-ins */
  /* Prepares `program->code` from LLVM bitcode; otherwise says why in the log. */
  bool (*load)(Program *program, const char *bitcode_path, char *log);
  bool (*run)(const Program *program, const Launch *launch);
  void (*unload)(Program *program);
} Executor;

struct Program {
  char name[256];
  Parameter parameters[MAX_PARAMETERS];
  uint32_t parameter_count;
  uint32_t required_group_size[3]; /* zeros if there is none */
  uint32_t required_sub_group_size;
  uint32_t local_bytes;
  bool beyond_pocl; /* see lanes.c */
  bool uses_fp64, uses_atomics;
  const Executor *executor;
  void *code;
};

/* reflection.c: fills in the kernel's interface, from a module that spirv-val has accepted. */
bool reflect(Program *program, const uint32_t *words, size_t count, char *log);

/* translation.c */
Program *build_program(const void *spirv, size_t size, char *log);
void free_program(Program *program);
/* Runs a null-terminated command line; its output goes to the log. */
bool run_tool(const char *const command[], char *log);
/* Names a file next to `path` that no other thread or process uses. */
void private_name(char *name, const char *path, const char *suffix);

extern const Executor pocl_executor, lane_executor;

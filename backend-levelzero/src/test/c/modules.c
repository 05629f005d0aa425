/* Modules, their build logs, and kernels with their arguments. */
#include "driver.h"

typedef struct {
  Object object;
  char text[LOG_SIZE];
} Log;

static const char *const known_flags[] = {"-ze-opt-disable",
                                          "-ze-opt-greater-than-4GB-buffer-required",
                                          "-ze-opt-large-register-file",
                                          "-cl-fp32-correctly-rounded-divide-sqrt",
                                          "-g"};

static bool accept_flags(const char *flags, char *log) {
  char flag[128];
  for (int used; flags && sscanf(flags, "%127s%n", flag, &used) == 1; flags += used) {
    size_t i = 0;
    while (i < COUNT(known_flags) && strcmp(known_flags[i], flag)) i++;
    if (i == COUNT(known_flags)) {
      snprintf(log, LOG_SIZE, "unknown build flag %s", flag);
      return false;
    }
  }
  return true;
}

static const Program *program_of(const Kernel *kernel) {
  return ((const Module *)kernel->object.parent)->program;
}

ze_result_t zeModuleCreate(ze_context_handle_t hContext, ze_device_handle_t hDevice,
                           const ze_module_desc_t *desc, ze_module_handle_t *out,
                           ze_module_build_log_handle_t *log_out) {
  ENTER();
  GET(Context, context, hContext);
  GET(Device, device, hDevice);
  WORKING(device);
  PLAIN(desc, MODULE_DESC);
  if (desc->format != ZE_MODULE_FORMAT_IL_SPIRV) return ZE_RESULT_ERROR_INVALID_NATIVE_BINARY;

  char text[LOG_SIZE] = "";
  Program *program = NULL;
  context->object.uses++;
  pthread_mutex_unlock(&lock);
  if (accept_flags(desc->pBuildFlags, text)) {
    program = build_program(desc->pInputModule, desc->inputSize, text);
  }
  if (program && program->uses_fp64 && device->integrated) {
    strcpy(text, "the device has no fp64");
    free_program(program);
    program = NULL;
  }
  pthread_mutex_lock(&lock);
  context->object.uses--;

  Module *module = NULL;
  if (program) {
    module = create(KIND_Module, sizeof *module, context);
    module->device = device;
    module->program = program;
    *out = module->object.handle;
  }
  if (log_out) {
    Log *log = create(KIND_Log, sizeof *log, module ? (void *)module : context);
    strcpy(log->text, text);
    *log_out = log->object.handle;
  }
  return module ? ZE_RESULT_SUCCESS : ZE_RESULT_ERROR_MODULE_BUILD_FAILURE;
}

ze_result_t zeModuleDestroy(ze_module_handle_t hModule) {
  ENTER();
  GET(Module, module, hModule);
  ALONE(module);
  TRY(check_unused(__func__, &module->object));
  free_program(module->program);
  destroy(&module->object);
  return ZE_RESULT_SUCCESS;
}

ze_result_t zeModuleBuildLogGetString(ze_module_build_log_handle_t hLog, size_t *size, char *out) {
  ENTER();
  GET(Log, log, hLog);
  size_t needed = strlen(log->text) + 1;
  if (out) {
    REQUIRE(*size >= needed, "the log needs %zu bytes", needed);
    strcpy(out, log->text);
  }
  *size = needed;
  return ZE_RESULT_SUCCESS;
}

ze_result_t zeModuleBuildLogDestroy(ze_module_build_log_handle_t hLog) {
  ENTER();
  GET(Log, log, hLog);
  ALONE(log);
  destroy(&log->object);
  return ZE_RESULT_SUCCESS;
}

ze_result_t zeKernelCreate(ze_module_handle_t hModule, const ze_kernel_desc_t *desc,
                           ze_kernel_handle_t *out) {
  ENTER();
  GET(Module, module, hModule);
  WORKING(module->device);
  PLAIN(desc, KERNEL_DESC);
  if (strcmp(desc->pKernelName, module->program->name)) return ZE_RESULT_ERROR_INVALID_KERNEL_NAME;
  Kernel *kernel = create(KIND_Kernel, sizeof *kernel, module);
  *out = kernel->object.handle;
  return ZE_RESULT_SUCCESS;
}

ze_result_t zeKernelDestroy(ze_kernel_handle_t hKernel) {
  ENTER();
  GET(Kernel, kernel, hKernel);
  ALONE(kernel);
  TRY(check_unused(__func__, &kernel->object));
  destroy(&kernel->object);
  return ZE_RESULT_SUCCESS;
}

ze_result_t zeKernelGetProperties(ze_kernel_handle_t hKernel, ze_kernel_properties_t *out) {
  ENTER();
  GET(Kernel, kernel, hKernel);
  PLAIN(out, KERNEL_PROPERTIES);
  const Program *program = program_of(kernel);
  *out = (ze_kernel_properties_t){.stype = out->stype,
                                  .numKernelArgs = program->parameter_count,
                                  .requiredGroupSizeX = program->required_group_size[0],
                                  .requiredGroupSizeY = program->required_group_size[1],
                                  .requiredGroupSizeZ = program->required_group_size[2],
                                  .requiredSubgroupSize = program->required_sub_group_size,
                                  .maxSubgroupSize = SUB_GROUP_SIZE,
                                  .maxNumSubgroups = MAX_GROUP_SIZE / SUB_GROUP_SIZE,
                                  .localMemSize = program->local_bytes};
  return ZE_RESULT_SUCCESS;
}

ze_result_t zeKernelSetGroupSize(ze_kernel_handle_t hKernel, uint32_t x, uint32_t y, uint32_t z) {
  ENTER();
  GET(Kernel, kernel, hKernel);
  ALONE(kernel);
  const uint32_t size[3] = {x, y, z}, *required = program_of(kernel)->required_group_size;
  for (int axis = 0; axis < 3; axis++) {
    REQUIRE(size[axis] && size[axis] <= max_group_size[axis], "%u on axis %d", size[axis], axis);
    REQUIRE(!required[0] || size[axis] == required[axis], "not the kernel's required size");
  }
  REQUIRE(x * y * z <= MAX_GROUP_SIZE, "a group of %u work-items", x * y * z);
  memcpy(kernel->group_size, size, sizeof size);
  return ZE_RESULT_SUCCESS;
}

ze_result_t zeKernelSetArgumentValue(ze_kernel_handle_t hKernel, uint32_t index, size_t size,
                                     const void *value) {
  ENTER();
  GET(Kernel, kernel, hKernel);
  ALONE(kernel);
  REQUIRE(index < program_of(kernel)->parameter_count, "there is no argument %u", index);
  const Parameter *parameter = &program_of(kernel)->parameters[index];
  Argument argument = 0;
  if (parameter->type == LOCAL_POINTER) {
    REQUIRE(size && !value, "argument %u takes a size of local memory and no value", index);
    argument = size;
  } else {
    REQUIRE(size == parameter->size, "argument %u has %u bytes", index, parameter->size);
    REQUIRE(value || parameter->type == GLOBAL_POINTER, "argument %u needs a value", index);
    if (value) memcpy(&argument, value, size);
  }
  kernel->arguments[index] = argument;
  kernel->set[index] = true;
  return ZE_RESULT_SUCCESS;
}

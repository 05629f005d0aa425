/* What a kernel's built-in functions can ask of the work-item that is running. */
#pragma once

#include "program.h"

typedef struct {
  const Launch *launch;
  uint32_t group[3];
  uint32_t group_items;
  uint32_t item; /* the linear position in the group */
} Position;

extern Position position;

void await_group(void);
void await_sub_group(void);
uint64_t shuffle(uint64_t value, uint32_t source);

/* The memory limit of this process's cgroups, version 1 or 2. */
#ifndef TRICOLOR_BASE_CGROUP_H
#define TRICOLOR_BASE_CGROUP_H

#include "base/base.h"

/* The tightest limit, or SIZE_MAX. */
size_t tri_cgroup_memory_limit(void);

#endif

#include "base/cgroup.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool read_text(const char *path, char *text, size_t size) {
  int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  ssize_t length = read(file, text, size - 1);
  close(file);
  text[length > 0 ? length : 0] = 0;
  return length > 0;
}

/* An ancestor's limit binds too, and a container may see only the root of the tree. */
static size_t tightest_limit(const char *mount, char *group, const char *name) {
  size_t limit = SIZE_MAX;
  for (char *cut = strchr(group, 0); cut; cut = strrchr(group, '/')) {
    char path[512], text[32], *end;
    *cut = 0;
    (void)snprintf(path, sizeof path, "%s%s/%s", mount, group, name);
    if (!read_text(path, text, sizeof text)) continue;
    size_t value = strtoull(text, &end, 10);
    if (end != text) limit = MIN(limit, value);
  }
  return limit;
}

size_t tri_cgroup_memory_limit(void) {
  char text[2048], *rest = NULL;
  size_t limit = SIZE_MAX;
  if (!read_text("/proc/self/cgroup", text, sizeof text)) return limit;
  for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    char *version1 = strstr(line, ":memory:");
    size_t found = SIZE_MAX;
    if (version1)
      found = tightest_limit("/sys/fs/cgroup/memory", version1 + 8, "memory.limit_in_bytes");
    else if (strncmp(line, "0::", 3) == 0)
      found = tightest_limit("/sys/fs/cgroup", line + 3, "memory.max");
    limit = MIN(limit, found);
  }
  return limit;
}

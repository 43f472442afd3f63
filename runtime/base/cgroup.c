#include "base/cgroup.h"

#include "base/os.h"
#include "base/sanitizers.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool read_text(const char *path, char *text, size_t size) {
  int file = tri_os_open(path, O_RDONLY);
  if (file < 0) return false;
  long length = tri_os_read_at(file, text, size - 1, 0);
  tri_os_close(file);
  msan_written(text, size);
  text[length > 0 ? length : 0] = 0;
  return length > 0;
}

/* An ancestor's limit binds too, and a container may see only the root of the tree. */
static size_t tightest_limit(const char *mount, const char *group, const char *name) {
  size_t limit = SIZE_MAX;
  for (const char *cut = strchr(group, 0); cut; cut = memrchr(group, '/', (size_t)(cut - group))) {
    char path[512], text[32], *end;
    (void)snprintf(path, sizeof path, "/sys/fs/cgroup/%s%.*s/%s", mount, (int)(cut - group), group,
                   name);
    if (!read_text(path, text, sizeof text)) continue;
    size_t value = strtoull(text, &end, 10);
    if (end != text) limit = MIN(limit, value);
  }
  return limit;
}

static bool names_memory(const char *controllers) {
  for (const char *name = controllers; (name = strstr(name, "memory")); name++)
    if ((name == controllers || name[-1] == ',') && (!name[6] || name[6] == ',')) return true;
  return false;
}

/* A line is NUMBER:CONTROLLERS:GROUP. Version 2 names no controllers. Those of version 1 that share
 * a hierarchy are mounted under the whole list, often with a link for each name. */
static size_t limit_of_line(char *line) {
  char *controllers = strchr(line, ':'), *group = controllers ? strchr(++controllers, ':') : NULL;
  if (!group) return SIZE_MAX;
  *group++ = 0;
  if (!*controllers) return tightest_limit("", group, "memory.max");
  if (!names_memory(controllers)) return SIZE_MAX;
  size_t by_list = tightest_limit(controllers, group, "memory.limit_in_bytes");
  size_t by_name = tightest_limit("memory", group, "memory.limit_in_bytes");
  return MIN(by_list, by_name);
}

size_t tri_cgroup_memory_limit(void) {
  char text[4096], *rest = NULL;
  size_t limit = SIZE_MAX;
  if (!read_text("/proc/self/cgroup", text, sizeof text)) return limit;
  for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    size_t found = limit_of_line(line);
    limit = MIN(limit, found);
  }
  return limit;
}

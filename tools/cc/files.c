#include "files.h"

#include "words.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

struct bytes map_file(const char *path) {
  struct stat status;
  /* To open a pipe and close it again would end its writer. */
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return (struct bytes){0};
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return (struct bytes){0};
  size_t size = (size_t)status.st_size;
  void *at = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  close(descriptor);
  return at == MAP_FAILED ? (struct bytes){0} : (struct bytes){at, size};
}

FILE *new_scratch_file(void) {
  int descriptor = memfd_create("tricolor-cc", 0);
  FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "w");
  if (!file) fail("cannot make a temporary file: %s", strerror(errno));
  return file;
}

char *scratch_path(FILE *file) {
  if (fflush(file) != 0) fail("cannot write a temporary file: %s", strerror(errno));
  return format("/proc/self/fd/%d", fileno(file));
}

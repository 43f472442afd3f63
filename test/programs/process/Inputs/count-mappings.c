#include "check.h"

#include <sys/syscall.h>

atomic_long mappings;

/* The runtime's calls come here, and glibc's own do not. */
void *mmap(void *start, size_t size, int protection, int flags, int file, off_t offset) {
  mappings++;
  return (void *)syscall(SYS_mmap, start, size, protection, flags, file, offset);
}

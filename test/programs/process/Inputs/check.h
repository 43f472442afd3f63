/* Helpers that need no collector. Include this before any system header. */
#ifndef CHECK_H
#define CHECK_H

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define CHECK(condition) ((condition) ? (void)0 : check_failed(#condition, __FILE__, __LINE__))
#define COUNT(array) ((long)(sizeof(array) / sizeof *(array)))
#define NOINLINE __attribute__((noinline, unused))

enum { MIB = 1 << 20 };

static inline _Noreturn void check_failed(const char *condition, const char *file, int line) {
  fprintf(stderr, "%s:%d: check failed: %s\n", file, line, condition);
  abort();
}

static inline uint32_t random_below(uint64_t *state, uint32_t limit) {
  *state = *state * UINT64_C(6364136223846793005) + 1;
  return (uint32_t)((*state >> 32) * limit >> 32);
}

/* Wipes the dead frames below the caller's, where stale references linger. */
NOINLINE static void scrub_stack(void) {
  char dead[8192];
  explicit_bzero(dead, sizeof dead);
}

/* A field of /proc/self/status, such as "VmRSS:", in MiB. */
static inline long status_mib(const char *field) {
  char line[256];
  long kib = -1;
  FILE *status = fopen("/proc/self/status", "r");
  CHECK(status);
  while (fgets(line, sizeof line, status))
    if (strncmp(line, field, strlen(field)) == 0) kib = strtol(line + strlen(field), NULL, 10);
  CHECK(fclose(status) == 0 && kib >= 0);
  return kib / 1024;
}

static inline void expect_success(pid_t child) {
  int status;
  CHECK(child > 0 && waitpid(child, &status, 0) == child);
  CHECK(status == 0);
}

#endif

/* What every benchmark program shares. Each takes a size, checks its own result and prints it. */
#ifndef BENCH_H
#define BENCH_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <gc.h>

/* The malloc peers' <gc.h> sets this. Under a collector, no program frees anything. */
#ifndef MUST_FREE
#define MUST_FREE 0
#endif

#define CHECK(condition) ((condition) ? (void)0 : check_failed(#condition, __FILE__, __LINE__))

static inline _Noreturn void check_failed(const char *condition, const char *file, int line) {
  fprintf(stderr, "%s:%d: check failed: %s\n", file, line, condition);
  exit(1);
}

static inline long size_argument(int argc, char **argv, long usual) {
  if (argc == 1) return usual;
  char *end;
  long size = strtol(argv[1], &end, 10);
  if (argc == 2 && *end == '\0' && size > 0) return size;
  fprintf(stderr, "usage: %s [SIZE]\nSIZE is a positive integer, %ld by default\n", argv[0], usual);
  exit(2);
}

/* A linear congruential generator, so that every peer does the same work. */
static inline uint32_t random_below(uint64_t *state, uint32_t limit) {
  *state = *state * UINT64_C(6364136223846793005) + 1;
  return (uint32_t)((*state >> 32) * limit >> 32);
}

#endif

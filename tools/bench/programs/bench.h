/* What every benchmark program shares. Each takes a size, checks its own result and prints it. */
#ifndef BENCH_H
#define BENCH_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A program that spells its references and allocations with these macros is also typed code. */
#ifdef TRICOLOR_TYPED
#include <tricolor.h>

#define REF(T) tri_ref(T)
#define NEW(T) tri_new(T)
#define NEW_ARRAY(T, length) tri_new_array(T, length)
#define NEW_DATA(T, length) tri_new_array(T, length)
#define GROW(T, array, used, length)                                                               \
  ({                                                                                               \
    REF(T) grown = NEW_ARRAY(T, length);                                                           \
    for (size_t at = 0; at < (used); at++) grown[at] = (array)[at];                                \
    grown;                                                                                         \
  })
#define GC_INIT() ((void)0)
#define GC_FREE(object) ((void)(object))
#define GC_gcollect_and_unmap tri_collect
#else
#include <gc.h>

#define REF(T) __typeof__(T) *
#define NEW(T) GC_MALLOC(sizeof(T))
#define NEW_ARRAY(T, length) GC_MALLOC((length) * sizeof(T))
#define NEW_DATA(T, length) GC_MALLOC_ATOMIC((length) * sizeof(T))
#define GROW(T, array, used, length) GC_REALLOC(array, (length) * sizeof(T))
#endif

/* The malloc peers' <gc.h> sets this. Under a collector, no program frees anything. */
#ifndef MUST_FREE
#define MUST_FREE 0
#endif

#define CHECK(condition) ((condition) ? (void)0 : check_failed(#condition, __FILE__, __LINE__))

__attribute__((noreturn)) static inline void check_failed(const char *condition, const char *file,
                                                          int line) {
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

/* Gives the harness a measurement of the program's own. */
static inline void report_figure(const char *name, double value) {
  fprintf(stderr, "figure %s %f\n", name, value);
}

static inline double resident_mib(void) {
  char text[128], *resident = text;
  FILE *file = fopen("/proc/self/statm", "r");
  CHECK(file && fgets(text, sizeof text, file) && fclose(file) == 0);
  (void)strtol(text, &resident, 10);
  return (double)(strtol(resident, NULL, 10) * sysconf(_SC_PAGESIZE)) / (1 << 20);
}

/* A linear congruential generator, so that every peer does the same work. */
static inline uint32_t random_below(uint64_t *state, uint32_t limit) {
  *state = *state * UINT64_C(6364136223846793005) + 1;
  return (uint32_t)((*state >> 32) * limit >> 32);
}

#endif

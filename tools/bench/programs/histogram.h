/* A histogram of durations, with eight buckets to each doubling. */
#ifndef HISTOGRAM_H
#define HISTOGRAM_H

#include <stdint.h>
#include <stdio.h>
#include <time.h>

enum { HISTOGRAM_BUCKETS = 64 * 8 };

typedef struct {
  uint64_t count[HISTOGRAM_BUCKETS], longest[HISTOGRAM_BUCKETS];
} Histogram;

static inline uint64_t now_ns(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

static inline void histogram_add(Histogram *histogram, uint64_t ns) {
  uint64_t shift = 60 - (uint64_t)__builtin_clzll(ns | 8);
  uint64_t bucket = shift * 8 + (ns >> shift);
  histogram->count[bucket]++;
  if (ns > histogram->longest[bucket]) histogram->longest[bucket] = ns;
}

/* One line a bucket: the label, the longest duration in it, and the count. */
static inline void histogram_print(const Histogram *histogram, const char *label) {
  for (int i = 0; i < HISTOGRAM_BUCKETS; i++)
    if (histogram->count[i])
      fprintf(stderr, "%s %lu %lu\n", label, histogram->longest[i], histogram->count[i]);
}

#endif

/* Each program takes its amount of work as the only argument, and prints a checksum. */
#ifndef COMMON_H
#define COMMON_H

#include <stdio.h>
#include <stdlib.h>
#include <tricolor.h>

static inline long work(int argc, char **argv) {
  long amount = argc == 2 ? strtol(argv[1], NULL, 10) : 0;
  if (amount > 0) return amount;
  fprintf(stderr, "usage: %s AMOUNT\n", argv[0]);
  exit(2);
}

static inline long random_below(long limit) {
  static uint64_t state = 1;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (long)((state >> 32) * (uint64_t)limit >> 32);
}

#endif

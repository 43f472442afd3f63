/* What the program tests share. */
#ifndef CHECK_H
#define CHECK_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define NOINLINE __attribute__((noinline))
#define COUNT(array) (sizeof(array) / sizeof *(array))

#define require(condition)                                                                         \
  do {                                                                                             \
    if (condition) break;                                                                          \
    fprintf(stderr, "%s:%d: not true: %s\n", __FILE__, __LINE__, #condition);                      \
    exit(1);                                                                                       \
  } while (0)

/* A hidden address keeps nothing alive. The asm stops the optimiser from seeing through it. */
static inline uintptr_t hide(const void *address) {
  uintptr_t hidden = ~(uintptr_t)address;
  __asm__ volatile("" : "+r"(hidden));
  return hidden;
}

static inline void *reveal(uintptr_t hidden) {
  __asm__ volatile("" : "+r"(hidden));
  return (void *)~hidden;
}

/* Wipes what returned calls left on the stack. A stale word there would keep an object alive, or
 * have it scanned again, and so hide a missing barrier or root. */
__attribute__((noinline, unused)) static void scrub_stack(void) {
  uintptr_t words[2048] = {0};
  __asm__ volatile("" : : "r"(words) : "memory");
}

#endif

// References that libc writes into the heap, where the pass sees no store.
// RUN: %probed -O0 %s -o %t && %stepped %t
// RUN: %probed -O2 %s -o %t && %stepped %t
// RUN: %probed -O2 -fno-builtin -D_FORTIFY_SOURCE=3 %s -o %t && %stepped %t
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "Inputs/scene.h"
#include <pthread.h>
#include <strings.h>

enum { SLOTS = 32, AT = 5 };
static volatile size_t size = SLOTS * sizeof(void *);
static void *(*volatile copy_function)(void *, const void *, size_t) = memcpy;

/* The text functions need a string even when the scene asks them to overwrite the target. */
static char *text_in(void **from) { return from[AT] ? from[AT] : "none"; }
static void *identity(void *value) { return value; }

WRITER void by_pointer_to_memcpy(void **to, void **from) { copy_function(to, from, size); }
WRITER void by_mempcpy(void **to, void **from) { require(mempcpy(to, from, size) == to + SLOTS); }
// NOLINTNEXTLINE(bugprone-unsafe-functions): old programs call it
WRITER void by_bcopy(void **to, void **from) { bcopy(from, to, size); }

WRITER void by_checked_memcpy(void **to, void **from) {
  __builtin___memcpy_chk(to, from, size, SLOTS * sizeof *to);
}

WRITER void by_checked_memmove(void **to, void **from) {
  __builtin___memmove_chk(to, from, size, SLOTS * sizeof *to);
}

WRITER void by_explicit_bzero(void **to, void **from) {
  explicit_bzero(to, size);
  if (from[AT]) to[AT] = from[AT];
}

WRITER void by_strtol(void **to, void **from) {
  require(strtol(text_in(from), (char **)to + AT, 10) == 0);
}

WRITER void by_strtod(void **to, void **from) {
  require(strtod(text_in(from), (char **)to + AT) == 0);
}

WRITER void by_pthread_join(void **to, void **from) {
  pthread_t thread;
  require(pthread_create(&thread, NULL, identity, from[AT]) == 0);
  require(pthread_join(thread, to + AT) == 0);
}

/* A writer that nothing wraps, reported by hand. The old value is still held while it runs. */
WRITER void by_sscanf(void **to, void **from) {
  char text[32];
  snprintf(text, sizeof text, "%p", from[AT]);
  require(sscanf(text, "%p", to + AT) == 1);
  tri_written(to + AT, sizeof *to);
}

#define SCENE(copy) {#copy, copy, SLOTS, AT}
static const struct scene scenes[] = {
    SCENE(by_pointer_to_memcpy),
    SCENE(by_mempcpy),
    SCENE(by_bcopy),
    SCENE(by_checked_memcpy),
    SCENE(by_checked_memmove),
    SCENE(by_explicit_bzero),
    SCENE(by_strtol),
    SCENE(by_strtod),
    SCENE(by_pthread_join),
    SCENE(by_sscanf),
};

/* qsort moves references through memory of its own, while the comparison runs the collector. */
enum { ITEMS = 3000, COMPARISONS_A_PAUSE = 700 };

static int compare_and_collect(const void *left, const void *right) {
  static long calls;
  if (++calls % COMPARISONS_A_PAUSE == 0) pause_once(true, ITEMS / 2);
  return **(int *const *)left - **(int *const *)right;
}

static void sort_while_marking(void) {
  int **items = tri_alloc(ITEMS * sizeof *items);
  for (int i = 0; i < ITEMS; i++) {
    items[i] = tri_alloc_leaf(sizeof(int));
    *items[i] = i * 7919 % ITEMS;
  }
  qsort(items, ITEMS, sizeof *items, compare_and_collect);
  finish_cycle(true);
  for (int i = 0; i < ITEMS; i++) require(*items[i] == i);
}

int main(int argc, char **argv) {
  sort_while_marking();
  return play_scenes(scenes, COUNT(scenes), argc, argv);
}

/* libc functions that write pointers into the caller's memory. */
#include "barriers/barrier.h"
#include "barriers/copy.h"
#include "base/unwind.h"
#include "cycle/cycle.h"
#include "features/callees.h"
#include "threads/thread.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool holds_references(uintptr_t start, uintptr_t end) {
  for (uintptr_t slot = align_up(start, WORD); slot + WORD <= end; slot += WORD)
    if (in_heap(load_word(slot))) return true;
  return false;
}

static size_t list_fat_targets(uintptr_t start, uintptr_t end, uintptr_t *targets) {
  struct cell cell;
  size_t count = 0;
  if (!find_cell(start, &cell) || cell.block->contents != CONTENTS_TYPED) return 0;
  for (uintptr_t slot = align_up(start, WORD); slot + WORD <= end; slot += WORD) {
    uint32_t kind = word_kind(cell, slot);
    if (kind < TRI_WORD_FAT) continue;
    uintptr_t target = fat_target(cell, slot, kind);
    if (targets) tri_store((void **)&targets[count], (void *)target);
    count++;
  }
  return count;
}

/* Roots that are a copy of the range, followed by the targets of its fat pointers; or an empty
 * span. They are not in the heap, since a program may count on qsort to start no collection. */
static struct span new_keeper(uintptr_t start, uintptr_t end) {
  size_t size = align_up(end - start + WORD, WORD);
  size_t total = size + list_fat_targets(start, end, NULL) * WORD;
  char *keeper = calloc(1, total);
  if (!keeper || tri_add_roots(keeper, total)) return free(keeper), (struct span){0};
  tri_copy(keeper + start % WORD, (void *)start, end - start);
  list_fat_targets(start, end, (uintptr_t *)(void *)(keeper + size));
  return (struct span){(uintptr_t)keeper, (uintptr_t)keeper + total};
}

/* The barrier for a permutation. Where there are cards they are enough, since no count changes. */
static void note_permuted(uintptr_t start, uintptr_t end) {
  if (tri_config.barrier.cards)
    tri_rt_dirty_range((void *)start, end - start);
  else
    tri_written((void *)start, end - start);
}

typedef int comparison(const void *, const void *, void *);

struct sorting {
  char *base;
  size_t count, size;
  comparison *compare;
  void *argument;
  struct span keeper; /* if empty, collection is disabled */
};

static void sort(void *argument) {
  const struct sorting *sorting = argument;
  qsort_r(sorting->base, sorting->count, sorting->size, sorting->compare, sorting->argument);
}

static void end_sorting(void *argument) {
  const struct sorting *sorting = argument;
  uintptr_t start = (uintptr_t)sorting->base;
  note_permuted(start, start + sorting->count * sorting->size);
  if (!sorting->keeper.start) {
    tri_cycle_disable(-1);
    return;
  }
  tri_remove_roots((void *)sorting->keeper.start, sorting->keeper.end - sorting->keeper.start);
  free((void *)sorting->keeper.start);
}

/* While libc sorts, elements lie in its own buffer or in pieces. A copy keeps their
 * targets alive and, being ambiguous, in place. Without room for one, collection has to wait. */
static void sort_anywhere(void *base, size_t count, size_t size, comparison *compare,
                          void *argument) {
  uintptr_t start = (uintptr_t)base, end = start + count * size;
  if (size < WORD || !heap_extent() || !holds_references(start, end)) {
    qsort_r(base, count, size, compare, argument);
    if (size >= WORD && in_heap(start)) note_permuted(start, end); /* a comparison may cache keys */
    return;
  }
  struct sorting sorting = {base, count, size, compare, argument, new_keeper(start, end)};
  if (!sorting.keeper.start) tri_cycle_disable(1);
  tri_before_read(base, end - start);
  note_permuted(start, end); /* the comparison may switch to another stack for good */
  tri_protect(sort, end_sorting, &sorting);
  end_sorting(&sorting);
  HOLD(&sorting);
}

WRAPPER void tri_wrap_qsort_r(void *base, size_t count, size_t size, comparison *compare,
                              void *argument) {
  sort_anywhere(base, count, size, CALLBACK_GIVEN(compare, argument), argument);
}

static int compare_plainly(const void *a, const void *b, void *compare) {
  return (*(int (**)(const void *, const void *))compare)(a, b);
}

WRAPPER void tri_wrap_qsort(void *base, size_t count, size_t size,
                            int (*compare)(const void *, const void *)) {
  sort_anywhere(base, count, size, compare_plainly, (void *)&compare);
}

/* libc writes to a local, and the barrier is on the copy. An invalid base leaves it unwritten. */
#define PARSER(Result, name, parameters, ...)                                                      \
  WRAPPER Result tri_wrap_##name parameters {                                                      \
    char *stop = NULL;                                                                             \
    Result result = name(text, &stop __VA_ARGS__);                                                 \
    if (end && stop) tri_store((void **)end, stop);                                                \
    return result;                                                                                 \
  }
#define REAL_PARSER(Result, name) PARSER(Result, name, (const char *text, char **end), )
#define BASE_ARGUMENT , base
/* glibc 2.38 and later send C23 programs to the second name. */
#define INTEGER_PARSER(Result, name)                                                               \
  __attribute__((weak)) Result __isoc23_##name(const char *, char **, int);                        \
  PARSER(Result, name, (const char *text, char **end, int base), BASE_ARGUMENT)                    \
  PARSER(Result, __isoc23_##name, (const char *text, char **end, int base), BASE_ARGUMENT)

// NOLINTBEGIN(bugprone-reserved-identifier)
INTEGER_PARSER(long, strtol)
INTEGER_PARSER(unsigned long, strtoul)
INTEGER_PARSER(long long, strtoll)
INTEGER_PARSER(unsigned long long, strtoull)
INTEGER_PARSER(intmax_t, strtoimax)
INTEGER_PARSER(uintmax_t, strtoumax)
// NOLINTEND(bugprone-reserved-identifier)
REAL_PARSER(double, strtod)
REAL_PARSER(float, strtof)
REAL_PARSER(long double, strtold)

WRAPPER char *tri_wrap_strtok_r(char *text, const char *separators, char **state) {
  char *rest = text ? NULL : *state, *token = strtok_r(text, separators, &rest);
  tri_store((void **)state, rest);
  return token;
}

WRAPPER char *tri_wrap_strsep(char **text, const char *separators) {
  char *rest = *text, *token = strsep(&rest, separators);
  tri_store((void **)text, rest);
  return token;
}

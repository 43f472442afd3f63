/* Serves code that was built with jit=on: it cannot link a thread-local, its constructors and
 * destructors may never run, and its memory may be freed at any time. */
#include "abi.h"
#include "base/os.h"

#include <stdlib.h>
#include <string.h>

intptr_t tri_rt_runs_offset, tri_rt_lanes_offset, tri_rt_frames_offset;

static intptr_t offset_of(const void *variable) {
  return (intptr_t)variable - (intptr_t)__builtin_thread_pointer();
}

/* Before any constructor of the program's can allocate. Such a priority is reserved, for this. */
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wprio-ctor-dtor"
#endif
__attribute__((constructor(TRI_ATTACH_PRIORITY))) static void note_offsets(void) {
  tri_rt_runs_offset = offset_of(tri_rt_runs);
  tri_rt_lanes_offset = offset_of(&tri_rt_lanes);
  tri_rt_frames_offset = offset_of(&tri_rt_frames);
}

/* Returns the site's lasting copy, whose address takes the place of its count. */
static struct tri_site *copy_once(struct tri_site *site) {
  struct tri_site *copy = malloc(sizeof *copy);
  char *file = strdup(site->file), *function = strdup(site->function);
  if (!copy || !file || !function) tri_abort("out of memory for counting barriers");
  *copy = (struct tri_site){0, file, function, site->line, site->column, site->is_read, 0};
  uint64_t other = 0;
  /* Pairs with the acquire in tri_rt_count_site. */
  if (__atomic_compare_exchange_n(&site->count, &other, (uintptr_t)copy, false, __ATOMIC_ACQ_REL,
                                  __ATOMIC_ACQUIRE)) {
    tri_rt_add_sites(copy, 1);
    return copy;
  }
  free(file);
  free(function);
  free(copy);
  return (struct tri_site *)other;
}

void tri_rt_count_site(struct tri_site *site) {
  struct tri_site *copy = (struct tri_site *)LOAD(&site->count, ACQUIRE);
  __atomic_fetch_add(&(copy ? copy : copy_once(site))->count, 1, __ATOMIC_RELAXED);
}

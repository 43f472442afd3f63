/* libgc's allocators of plain memory, and what can be asked about an object. */
#include "barriers/copy.h"
#include "boehm/kinds.h"
#include "boehm/procedures.h"
#include "cycle/alloc.h"
#include "cycle/cycle.h"
#include "cycle/freed.h"
#include "features/exposed.h"
#include "features/pins.h"
#include "heap/lanes.h"

#include "include/gc/gc_inline.h"

#include <errno.h>
#include <string.h>
#include <wchar.h>

/* Programs that are older than these calls define them for themselves. */
#define REPLACEABLE __attribute__((weak))

EXPOSING_ALLOCATOR(GC_malloc, (size_t size), (size)) { return tri_inner_tri_alloc(size); }
EXPOSING_ALLOCATOR(GC_malloc_stubborn, (size_t size), (size)) { return tri_inner_tri_alloc(size); }
EXPOSING_ALLOCATOR(GC_malloc_ignore_off_page, (size_t size), (size)) {
  return tri_inner_tri_alloc(size);
}
EXPOSING_ALLOCATOR(GC_malloc_uncollectable, (size_t size), (size)) {
  return tri_kind_allocate(size, UNCOLLECTABLE);
}

void *GC_malloc_atomic(size_t size) { return tri_alloc_uncleared(size); }
void *GC_malloc_atomic_ignore_off_page(size_t size) { return tri_alloc_uncleared(size); }
void *GC_malloc_atomic_uncollectable(size_t size) {
  return tri_kind_allocate(size, ATOMIC_UNCOLLECTABLE);
}

EXPOSING_ALLOCATOR(GC_memalign, (size_t alignment, size_t size), (alignment, size)) {
  if (alignment <= TRI_GRANULE) return tri_inner_tri_alloc(size);
  uintptr_t object =
      (uintptr_t)tri_inner_tri_alloc(size > SIZE_MAX - alignment ? SIZE_MAX : size + alignment);
  return (void *)(object + (alignment - object % alignment) % alignment);
}

EXPORT int tri_inner_GC_posix_memalign(void **result, size_t alignment, size_t size) {
  if (alignment < WORD || alignment & (alignment - 1)) return EINVAL;
  void *object = tri_inner_GC_memalign(alignment, size);
  if (object) tri_store(result, object);
  return object ? 0 : ENOMEM;
}

int GC_posix_memalign(void **result, size_t alignment, size_t size) {
  int error = tri_inner_GC_posix_memalign(result, alignment, size);
  if (!error) tri_follow_new((uintptr_t)*result, __func__, __builtin_return_address(0));
  return error;
}

/* ---- Lists of objects, linked through their first words */

static void *make_list(size_t size, int kind) {
  enum { TOTAL = 4096 };
  void *made[TOTAL / TRI_GRANULE] = {0}; /* the links between leaves keep nothing alive */
  size_t count = 0, wanted = MAX(1, TOTAL / MAX(size, TRI_GRANULE));
  while (count < wanted && (made[count] = tri_kind_allocate(size, kind))) count++;
  for (size_t i = 0; i < count; i++) tri_store((void **)made[i], i ? made[i - 1] : NULL);
  return count ? made[count - 1] : NULL;
}

static void expose_list(void *list, const char *name, const void *site) {
  for (; list; list = GC_NEXT(list)) tri_follow_new((uintptr_t)list, name, site);
}

EXPORT void *tri_inner_GC_malloc_many(size_t size) {
  return make_list(MAX(size, WORD), GC_I_NORMAL);
}

void *GC_malloc_many(size_t size) {
  void *list = tri_inner_GC_malloc_many(size);
  expose_list(list, __func__, __builtin_return_address(0));
  return list;
}

/* This size is a cell's, so it already includes the byte that allocation adds. */
EXPORT void tri_inner_GC_generic_malloc_many(size_t size, int kind, void **result) {
  tri_store(result, make_list(MAX(size, TRI_GRANULE) - 1, kind));
}

void GC_generic_malloc_many(size_t size, int kind, void **result) {
  tri_inner_GC_generic_malloc_many(size, kind, result);
  expose_list(*result, __func__, __builtin_return_address(0));
}

/* ---- Strings */

static char *copy_text(const char *text, size_t length) {
  char *copy = tri_alloc_uncleared(length + 1);
  if (copy) *(char *)mempcpy(copy, text, length) = 0;
  return copy;
}

REPLACEABLE char *GC_strndup(const char *text, size_t most) {
  return copy_text(text, strnlen(text, most));
}
REPLACEABLE char *GC_strdup(const char *text) {
  return text ? copy_text(text, strlen(text)) : NULL;
}

REPLACEABLE wchar_t *GC_wcsdup(const wchar_t *text) {
  size_t size = (wcslen(text) + 1) * sizeof *text;
  void *copy = tri_alloc_uncleared(size);
  return copy ? memcpy(copy, text, size) : NULL;
}

/* ---- Existing objects */

/* So that a dangling pointer keeps nothing else alive. Pages that were never written stay so. */
static void wipe(struct cell cell) {
  if (LIKELY(cell.size <= TRI_SMALL && tri_config.short_copy)) {
    memset((void *)cell.start, 0, cell.size); /* the usual barrier ignores deletions */
    return;
  }
  for (uintptr_t slot = cell.start, end = cell.start + cell.size; slot < end; slot += WORD) {
    if (!load_word(slot)) continue;
    size_t size = MIN(end - slot, 4 * KIB - slot % (4 * KIB));
    tri_fill((void *)slot, 0, size);
    slot += size - WORD;
  }
}

void GC_free(void *object) {
  struct cell cell;
  if (!find_cell((uintptr_t)object, &cell)) return;
  /* An uncollectable object is soon old, so only a major cycle would free its cell. */
  bool is_reused = tri_stop_keeping(cell) && cell.block->kind == BLOCK_SMALL;
  if (cell.block->space >= UNTYPED_SPACES) tri_procedures_forget(cell);
  if (cell.block->contents != CONTENTS_LEAF && !has_layout(cell.block)) wipe(cell);
  if (is_reused || tri_cycle_is_off())
    tri_freed_add(cell);
  else if (cell.block->kind == BLOCK_LARGE)
    tri_freed_abandon(cell);
}

void *GC_base(void *address) {
  struct cell cell;
  return find_cell((uintptr_t)address, &cell) ? (void *)cell.start : NULL;
}

int GC_is_heap_ptr(const void *address) { return in_heap((uintptr_t)address); }
void GC_change_stubborn(const void *object) { GC_end_stubborn_change(object); }
void GC_end_stubborn_change(const void *object) { tri_written(GC_base((void *)object), SIZE_MAX); }
void GC_ptr_store_and_dirty(void *slot, const void *value) {
  tri_store((void **)slot, (void *)value);
}

/* Objects' sizes, and GC_realloc, which gives room to spare to a large one that grows by small
 * steps.
 *
 * The new part of a scanned object must read as zero, and nothing says how large the object was. So
 * staying in a cell means clearing all the rest of it. A large cell with room to spare, where that
 * would cost too much, is in a space of its own, and has the size in its last word. */
#include "barriers/copy.h"
#include "base/os.h"
#include "boehm/kinds.h"
#include "cycle/alloc.h"
#include "cycle/cycle.h"
#include "cycle/freed.h"
#include "features/exposed.h"
#include "features/pins.h"
#include "heap/lanes.h"
#include "include/gc/gc_inline.h"
#include "include/gc/gc_mark.h"

#include <string.h>

static unsigned roomy_space; /* zero until first used */

static bool is_roomy(struct cell cell) {
  return cell.block->space && cell.block->space == LOAD(&roomy_space, RELAXED);
}

static size_t *size_word(struct cell cell) { return (size_t *)(cell.start + cell.size - WORD); }
static size_t usable_size(struct cell cell) {
  return is_roomy(cell) ? *size_word(cell) : cell.size;
}

size_t GC_size(const void *object) {
  struct cell cell;
  return find_cell((uintptr_t)object, &cell) ? usable_size(cell) : 0;
}

int GC_get_kind_and_size(const void *object, size_t *size) {
  struct cell cell;
  if (!find_cell((uintptr_t)object, &cell))
    tri_abort("GC_get_kind_and_size: %p is not a collected object", object);
  if (size) *size = GC_size(object);
  int kind = tri_kind_of(cell);
  if (kind >= FIRST_CUSTOM || !tri_is_kept(cell)) return kind;
  return kind == GC_I_NORMAL ? UNCOLLECTABLE : ATOMIC_UNCOLLECTABLE;
}

static void *allocate_roomy(size_t size, size_t room) {
  struct cell cell;
  lock_heap();
  if (!roomy_space) STORE(&roomy_space, tri_space_add(CLASS_LARGE, CONTENTS_AMBIGUOUS), RELAXED);
  unlock_heap();
  void *object = roomy_space ? tri_alloc_in(roomy_space, room) : tri_inner_tri_alloc(size);
  if (find_cell((uintptr_t)object, &cell) && is_roomy(cell)) *size_word(cell) = size;
  return object;
}

static bool fits_in_place(struct cell cell, size_t offset, size_t size) {
  size_t room = cell.size - offset - (is_roomy(cell) ? WORD : 0);
  return size < room && size >= room / 2;
}

static void resize_in_place(struct cell cell, size_t offset, size_t size) {
  size_t used = usable_size(cell) - offset;
  if (size < used && tri_kind_of(cell) != GC_I_PTRFREE)
    tri_fill((char *)cell.start + offset + size, 0, used - size);
  if (is_roomy(cell)) STORE(size_word(cell), offset + size, RELAXED);
}

static void *allocate_successor(struct cell old, size_t size) {
  int kind = tri_kind_of(old);
  bool creeps = size >= MAX_SMALL && size > old.size / 2 && size < old.size + old.size / 4 &&
                size < LOAD(&tri_heap.limit, RELAXED) / 8;
  if (creeps && kind == GC_I_NORMAL) return allocate_roomy(size, size + size / 2);
  return tri_kind_allocate(creeps && kind == GC_I_PTRFREE ? size + size / 2 : size, kind);
}

/* Whether nothing is recorded of an object, and its cell can be left to a cycle. */
INLINE bool is_ordinary(struct cell cell) {
  return cell.block->space < UNTYPED_SPACES && !tri_is_kept(cell) && !is_exposed(cell) &&
         !tri_cycle_is_off();
}

static NOINLINE void *resize(void *object, size_t size, const void *site) {
  struct cell cell;
  if (!object) return tri_inner_tri_alloc(size);
  if (!find_cell((uintptr_t)object, &cell))
    tri_abort("GC_realloc: %p is not a collected object", object);
  if (!size) return GC_free(object), NULL;
  size_t offset = (uintptr_t)object - cell.start;
  if (fits_in_place(cell, offset, size)) return resize_in_place(cell, offset, size), object;
  void *copy = allocate_successor(cell, size);
  if (!copy) return NULL;
  if (tri_is_kept(cell)) tri_keep(copy);
  size_t length = MIN(size, usable_size(cell) - offset);
  (tri_kind_of(cell) == GC_I_PTRFREE ? memcpy : tri_copy)(copy, object, length);
  if (is_exposed(cell)) tri_expose_copy((uintptr_t)copy, cell, "GC_realloc", site);
  if (!is_ordinary(cell))
    GC_free(object);
  else if (cell.block->kind == BLOCK_LARGE)
    tri_freed_abandon(cell);
  return copy;
}

/* Most calls move a small, ordinary object to a larger cell. That one is fresh, and the promises
 * Held and Deferred cover all of it, so the copy needs no card. */
EXPOSING_ALLOCATOR(GC_realloc, (void *object, size_t size), (object, size)) {
  struct cell cell;
  if (UNLIKELY(size > TRI_SMALL || !find_cell((uintptr_t)object, &cell) || size < cell.size ||
               cell.start != (uintptr_t)object || !is_ordinary(cell) || !tri_config.short_copy))
    return resize(object, size, __builtin_return_address(0));
  void *copy =
      (cell.block->contents == CONTENTS_LEAF ? tri_alloc_uncleared : tri_inner_tri_alloc)(size);
  if (LIKELY(copy)) memcpy(copy, object, cell.size);
  HOLD(object);
  HOLD(copy);
  return copy;
}

#include "boehm/kinds.h"

#include "barriers/copy.h"
#include "base/os.h"
#include "boehm/procedures.h"
#include "boehm/typed.h"
#include "cycle/alloc.h"
#include "cycle/start.h"
#include "features/exposed.h"
#include "features/pins.h"
#include "include/gc/gc_inline.h"

/* The heap lock guards changes. */
static struct kind {
  enum contents contents;
  const struct layout *layout;
  uint16_t spaces[SIZE_CLASSES + 1]; /* zero until first used */
} kinds[MOST_KINDS];
static int kind_count = FIRST_CUSTOM;

static void check_custom(int kind) {
  if (kind < FIRST_CUSTOM || kind >= LOAD(&kind_count, ACQUIRE))
    tri_abort("%d is not a kind that GC_new_kind has returned", kind);
}

/* ---- Making kinds */

/* Ours are cells in runs, so the program has no use for the list but to hand it back. */
void **GC_new_free_list(void) {
  static void *unused[4 * KIB / TRI_GRANULE];
  return unused;
}

/* A length that depends on the size covers the whole object, or nearly. */
static struct kind describe(GC_word descriptor, bool adds_size) {
  GC_word tag = descriptor & GC_DS_TAGS;
  if (tag == GC_DS_PROC || tag == GC_DS_PER_OBJECT) return (struct kind){.contents = CONTENTS_LEAF};
  if (adds_size || (tag == GC_DS_LENGTH && descriptor > MAX_SMALL))
    return (struct kind){.contents = CONTENTS_AMBIGUOUS};
  if (!descriptor) return (struct kind){.contents = CONTENTS_LEAF};
  return (struct kind){.contents = CONTENTS_TYPED, .layout = tri_layout_of_descriptor(descriptor)};
}

unsigned GC_new_kind(void **free_list, GC_word descriptor, int adds_size, int clears) {
  (void)free_list, (void)clears;
  tri_start_heap();
  struct kind kind = describe(descriptor, adds_size);
  lock_heap();
  int number = kind_count;
  if (number == MOST_KINDS)
    tri_abort("GC_new_kind: there can be no more than %d kinds", MOST_KINDS);
  kinds[number] = kind;
  if (descriptor && kind.contents == CONTENTS_LEAF)
    tri_procedures_describe(number, descriptor, adds_size);
  STORE(&kind_count, number + 1, RELEASE); /* pairs with check_custom */
  unlock_heap();
  return (unsigned)number;
}

void **GC_new_free_list_inner(void) { return GC_new_free_list(); }
unsigned GC_new_kind_inner(void **free_list, GC_word descriptor, int adds_size, int clears) {
  return GC_new_kind(free_list, descriptor, adds_size, clears);
}

void GC_register_disclaim_proc(int kind, GC_disclaim_proc procedure, int marks_from_all) {
  (void)marks_from_all; /* what the object leads to is always intact */
  check_custom(kind);
  lock_heap();
  tri_procedures_disclaim(kind, procedure);
  unlock_heap();
}

/* ---- Allocation */

static unsigned space_for(int number, unsigned size_class) {
  struct kind *kind = &kinds[number];
  unsigned space = LOAD(&kind->spaces[size_class], ACQUIRE);
  if (LIKELY(space) || !spaces_exist()) return space;
  lock_heap();
  if (!(space = kind->spaces[size_class]) && (space = tri_space_add(size_class, kind->contents))) {
    tri_spaces[space].layout = kind->layout;
    tri_spaces[space].owner = (uint32_t)number;
    STORE(&kind->spaces[size_class], (uint16_t)space, RELEASE);
  }
  unlock_heap();
  return space;
}

void *tri_kind_allocate(size_t size, int kind) {
  switch (kind) {
  case GC_I_PTRFREE: return tri_alloc_uncleared(size);
  case GC_I_NORMAL: return tri_inner_tri_alloc(size);
  case UNCOLLECTABLE: return tri_keep(tri_alloc_reusing(size, false));
  case ATOMIC_UNCOLLECTABLE: return tri_keep(tri_alloc_reusing(size, true));
  default: check_custom(kind);
  }
  unsigned space = space_for(kind, tri_size_class(size));
  return space ? tri_procedures_adopt(tri_alloc_in(space, size), kind) : GC_get_oom_fn()(size);
}

#define ALLOCATOR_OF_KIND(name)                                                                    \
  EXPOSING_ALLOCATOR(name, (size_t size, int kind), (size, kind)) {                                \
    return tri_kind_allocate(size, kind);                                                          \
  }
ALLOCATOR_OF_KIND(GC_malloc_kind)
ALLOCATOR_OF_KIND(GC_generic_malloc)
ALLOCATOR_OF_KIND(GC_generic_malloc_ignore_off_page)
ALLOCATOR_OF_KIND(GC_generic_or_special_malloc)

EXPOSING_ALLOCATOR(GC_generic_malloc_uncollectable, (size_t size, int kind), (size, kind)) {
  return tri_keep(tri_kind_allocate(size, kind));
}

int tri_kind_of(struct cell cell) {
  int owner = (int)tri_spaces[cell.block->space].owner;
  if (owner) return owner;
  return cell.block->contents == CONTENTS_LEAF ? GC_I_PTRFREE : GC_I_NORMAL;
}

/* ---- GC_finalized_malloc: the word before the object points at its closure. */

static int finalized_kind;

static int run_closure(void *cell) {
  const struct GC_finalizer_closure *closure = *(void **)cell;
  if (closure) closure->proc((char *)cell + WORD, closure->cd);
  return 0;
}

static void make_finalized_kind(void) {
  finalized_kind = (int)GC_new_kind(GC_new_free_list(), GC_DS_LENGTH, true, true);
  GC_register_disclaim_proc(finalized_kind, run_closure, true);
}

void GC_init_finalized_malloc(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, make_finalized_kind);
}

EXPOSING_ALLOCATOR(GC_finalized_malloc, (size_t size, const struct GC_finalizer_closure *closure),
                   (size, closure)) {
  GC_init_finalized_malloc();
  void **cell = (void **)tri_kind_allocate(MIN(size, SIZE_MAX - WORD) + WORD, finalized_kind);
  if (cell) tri_store(cell, (void *)closure);
  return cell ? (void *)(cell + 1) : NULL;
}

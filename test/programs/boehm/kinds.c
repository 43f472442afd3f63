// Kinds, mark procedures, typed objects and free lists: what each keeps alive, and what it does
// not.
// RUN: %compare_with_boehm
// RUN: flags=--tri-barrier=yuasa; %compare_with_boehm
// RUN: flags=--tri-barrier=dijkstra; %compare_with_boehm
#include "Inputs/compare.h"

#include <gc/gc_inline.h>
#include <gc/gc_mark.h>
#include <gc/gc_typed.h>

typedef struct {
  GC_word descriptor; // for the kind that looks here
  long *strong, *weak;
} Pair;

static Pair *pairs[MANY];
static GC_hidden_pointer links[MANY];
static Pair *(*make_pair)(void);
static int kind;
static GC_descr type;

static const GC_word BITMAP = (GC_word)1 << 62 | GC_DS_BITMAP;

static Pair *of_kind(void) { return GC_generic_malloc(sizeof(Pair), kind); }
static Pair *of_type(void) { return GC_MALLOC_EXPLICITLY_TYPED(sizeof(Pair), type); }
static Pair *in_array(void) {
  return (Pair *)GC_CALLOC_EXPLICITLY_TYPED(3, sizeof(Pair), type) + 2;
}
static Pair *resized(void) { return GC_REALLOC(of_kind(), 200); }

static void fill(void) {
  for (long i = 0; i < MANY; i++) (pairs[i] = make_pair())->descriptor = BITMAP;
  GC_gcollect(); // so that the stores are into old objects
  for (long i = 0; i < MANY; i++) {
    pairs[i]->strong = new_number(i);
    pairs[i]->weak = new_number(i);
    links[i] = 1;
    GC_general_register_disappearing_link((void **)&links[i], pairs[i]->weak);
    make_garbage(50);
  }
}

static void check(const char *name, Pair *(*make)(void)) {
  make_pair = make;
  without_trace(fill);
  make_garbage(5000);
  collect();
  make_garbage(5000);
  long cleared = 0;
  for (long i = 0; i < MANY; i++) {
    CHECK(*pairs[i]->strong == i);
    cleared += !links[i];
    GC_unregister_disappearing_link((void **)&links[i]);
  }
  printf("%s: %s of the words that are not scanned lost their targets\n", name, share(cleared));
}

static int new_kind(GC_word descriptor) {
  return (int)GC_new_kind(GC_new_free_list(), descriptor, 0, 1);
}

static struct GC_ms_entry *mark_pair(GC_word *object, struct GC_ms_entry *top,
                                     struct GC_ms_entry *limit, GC_word environment) {
  Pair *pair = (Pair *)object;
  CHECK(environment == 7 && (!pair->strong || GC_is_heap_ptr(pair->strong)));
  return GC_MARK_AND_PUSH(pair->strong, top, limit, (void **)&pair->strong);
}

// A chain whose links lie in memory from malloc, which no barrier reports.
typedef struct Handle {
  long rank;
  struct Handle **outside;
} Handle;

static struct GC_ms_entry *mark_handle(GC_word *object, struct GC_ms_entry *top,
                                       struct GC_ms_entry *limit, GC_word environment) {
  CHECK(environment == 0);
  Handle **outside = ((Handle *)object)->outside;
  return outside ? GC_MARK_AND_PUSH(*outside, top, limit, (void **)outside) : top;
}

static void chain(void) {
  enum { LENGTH = 3000 };
  kind = new_kind(GC_MAKE_PROC(GC_new_proc(mark_handle), 0));
  Handle *volatile first = NULL, *last = NULL;
  for (long rank = 0; rank < LENGTH; rank++) {
    Handle *handle = GC_generic_malloc(sizeof *handle, kind);
    *handle = (Handle){rank, calloc(1, sizeof(Handle *))};
    *(last ? last->outside : &first) = handle;
    last = handle;
    CHECK(GC_generic_malloc(sizeof *handle, kind));
    make_garbage(10);
  }
  long rank = 0;
  for (Handle *handle = first; handle; handle = *handle->outside) CHECK(handle->rank == rank++);
  SHOW(rank);
  SHOW(GC_get_kind_and_size(first, NULL) == kind);
}

static void free_lists(void) {
  static void *lists[GC_TINY_FREELISTS], *spare;
  void *list = NULL, *pair;
  for (long i = 0; i < 5000; i++, list = pair) GC_CONS(pair, new_number(i), list, lists);
  for (long i = 0; i < 5000; i++, list = pair) {
    if (!spare) GC_generic_malloc_many(GC_GRANULE_BYTES, GC_I_NORMAL, &spare);
    spare = GC_NEXT(pair = spare);
    ((void **)pair)[0] = new_number(i);
    ((void **)pair)[1] = list;
  }
  long sum = 0;
  for (; list; list = ((void **)list)[1]) sum += **(long **)list;
  SHOW(sum);
}

int main(void) {
  GC_set_all_interior_pointers(0); // libgc's free lists need that
  GC_INIT();
  GC_register_displacement(2 * sizeof(Pair));
  free_lists();
  chain();
  GC_word bitmap[GC_BITMAP_SIZE(Pair)] = {0};
  GC_set_bit(bitmap, GC_WORD_OFFSET(Pair, strong));
  type = GC_make_descriptor(bitmap, GC_WORD_LEN(Pair));
  check("typed", of_type);
  check("typed array", in_array);
  kind = new_kind(BITMAP);
  check("bitmap", of_kind);
  kind = new_kind(offsetof(Pair, weak) | GC_DS_LENGTH);
  check("length", of_kind);
  kind = new_kind(offsetof(Pair, descriptor) | GC_DS_PER_OBJECT);
  check("per object", of_kind);
  kind = new_kind(GC_MAKE_PROC(GC_new_proc(mark_pair), 7));
  check("procedure", of_kind);
  check("resized", resized);
  kind = GC_I_NORMAL;
  check("normal", of_kind);
}

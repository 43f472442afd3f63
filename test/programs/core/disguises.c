// A reference survives whatever form its store takes, at every level of optimisation.
// RUN: %probed -O0 %s -o %t && %stepped %t
// RUN: %probed -O1 %s -o %t && %stepped %t
// RUN: %probed -O2 %s -o %t && %stepped %t
// RUN: %probed -O3 %s -o %t && %stepped %t
// RUN: %probed -Os --tri-elide=off %s -o %t && %stepped %t
// RUN: %probed -O3 %if native %{-march=native%} %else %{-march=armv8.2-a+sve%} %s -o %t
// RUN: %stepped %t
// RUN: %probed -O2 -DOMIT_BARRIERS %s -o %t
// RUN: sh %S/Inputs/all-lost.sh between-cycles %run %t
// RUN: sh %S/Inputs/all-lost.sh mid-cycle %run %t
#include "Inputs/scene.h"
#include <stdatomic.h>

enum { SLOTS = 32, AT = 5 };

/* Volatile, so that the optimiser keeps loops and calls that depend on them. */
static volatile size_t slot_count = SLOTS, stride = 1;

struct box {
  void *reference;
};
union value {
  double real;
  void *reference;
};
struct pair {
  void *first, *second;
};
struct record {
  void *slots[8];
};
typedef uintptr_t vector __attribute__((vector_size(32), aligned(8)));

WRITER void as_pointer(void **to, void **from) { to[AT] = from[AT]; }

WRITER void as_struct(void **to, void **from) { ((struct box *)to)[AT] = ((struct box *)from)[AT]; }

WRITER void store_value(union value *to, union value value) { *to = value; }
WRITER void as_union_argument(void **to, void **from) {
  store_value((union value *)to + AT, ((union value *)from)[AT]);
}

WRITER void as_double(void **to, void **from) {
  ((volatile double *)to)[AT] = ((volatile double *)from)[AT];
}

WRITER void as_tagged_word(void **to, void **from) {
  volatile uintptr_t tagged = (uintptr_t)from[AT] | 1;
  ((uintptr_t *)to)[AT] = tagged - 1;
}

WRITER void as_atomic_store(void **to, void **from) {
  atomic_store_explicit((void *_Atomic *)to + AT, from[AT], memory_order_release);
}

WRITER void as_exchange(void **to, void **from) {
  atomic_exchange((void *_Atomic *)to + AT, from[AT]);
}

WRITER void as_compare_and_swap(void **to, void **from) {
  void *old = to[AT];
  require(atomic_compare_exchange_strong((void *_Atomic *)to + AT, &old, from[AT]));
}

WRITER void as_atomic_add(void **to, void **from) {
  atomic_fetch_add((_Atomic uintptr_t *)to + AT, (uintptr_t)from[AT] - (uintptr_t)to[AT]);
}

WRITER void as_wide_integer(void **to, void **from) {
  ((volatile __int128 *)to)[AT / 2] = ((volatile __int128 *)from)[AT / 2];
}

WRITER void as_vector(void **to, void **from) { ((vector *)to)[AT / 4] = ((vector *)from)[AT / 4]; }

WRITER void as_nontemporal(void **to, void **from) {
  __builtin_nontemporal_store(from[AT], &to[AT]);
  atomic_thread_fence(memory_order_seq_cst);
}

/* With AVX2, AVX-512 or SVE these two become a masked store and a scatter. */
WRITER void as_masked_store(void **restrict to, void **restrict from) {
  for (size_t i = 0, count = slot_count; i < count; i++)
    if (to[i] != from[i]) to[i] = from[i];
}

WRITER void as_scatter(void **restrict to, void **restrict from) {
  static unsigned places[SLOTS];
  for (size_t i = 0; i < SLOTS; i++) places[i] = i * stride;
  for (size_t i = 0, count = slot_count; i < count; i++) to[places[i]] = from[i];
}

NOINLINE static struct pair load_pair(void **from) { return ((struct pair *)from)[AT / 2]; }
WRITER void as_aggregate(void **to, void **from) { ((struct pair *)to)[AT / 2] = load_pair(from); }

WRITER struct record load_record(void **from) { return *(struct record *)from; }
WRITER void as_returned_struct(void **to, void **from) { *(struct record *)to = load_record(from); }

WRITER void store_record(struct record *to, struct record record) { *to = record; }
WRITER void as_struct_argument(void **to, void **from) {
  store_record((struct record *)to, *(struct record *)from);
}

WRITER void as_small_memcpy(void **to, void **from) { memcpy(to + AT, from + AT, sizeof *to); }

WRITER void as_memcpy(void **to, void **from) { memcpy(to, from, slot_count * sizeof *to); }

WRITER void as_memmove(void **to, void **from) { memmove(to, from, slot_count * sizeof *to); }

WRITER void as_memset_then_store(void **to, void **from) {
  memset(to, 0, slot_count * sizeof *to);
  if (from[AT]) to[AT] = from[AT];
}

WRITER void as_copy_loop(void **restrict to, void **restrict from) {
  for (size_t i = 0, count = slot_count; i < count; i++) to[i] = from[i];
}

WRITER void as_halves(void **to, void **from) {
  volatile uint32_t *halves = (uint32_t *)(to + AT);
  halves[0] = (uint32_t)(uintptr_t)from[AT];
  halves[1] = (uint32_t)((uintptr_t)from[AT] >> 32);
}

WRITER void as_bytes(void **to, void **from) {
  volatile char *bytes = (char *)(to + AT);
  for (size_t i = 0; i < sizeof *to; i++) bytes[i] = ((char *)(from + AT))[i];
}

#define SCENE(copy) {#copy, copy, SLOTS, AT}
static const struct scene scenes[] = {
    SCENE(as_pointer),         SCENE(as_struct),           SCENE(as_union_argument),
    SCENE(as_double),          SCENE(as_tagged_word),      SCENE(as_atomic_store),
    SCENE(as_exchange),        SCENE(as_compare_and_swap), SCENE(as_atomic_add),
    SCENE(as_wide_integer),    SCENE(as_vector),           SCENE(as_nontemporal),
    SCENE(as_masked_store),    SCENE(as_scatter),          SCENE(as_aggregate),
    SCENE(as_returned_struct), SCENE(as_struct_argument),  SCENE(as_small_memcpy),
    SCENE(as_memcpy),          SCENE(as_memmove),          SCENE(as_memset_then_store),
    SCENE(as_copy_loop),       SCENE(as_halves),           SCENE(as_bytes),
};

int main(int argc, char **argv) { return play_scenes(scenes, COUNT(scenes), argc, argv); }

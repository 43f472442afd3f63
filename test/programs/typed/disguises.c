// No disguise of a load lets an old address out. The probe ends a cycle and moves nothing itself,
// so each case runs while the slots that it reads still hold old addresses.
// DEFINE: %{run} = env TRICOLOR_OPTIONS=verify=1,move=all,mode=incremental %run %t
// RUN: %tricc -O2 -I%src/runtime --tri-refs=typed --tri-moving=on %s -o %t && %{run}
// RUN: %tricc -O0 -I%src/runtime --tri-refs=typed --tri-moving=on %s -o %t && %{run}
// RUN: %tricc -O3 -I%src/runtime --tri-refs=typed --tri-moving=on --tri-check=on \
// RUN:   -fno-strict-aliasing %s -o %t && %{run}
// RUN: %tricc -O2 -I%src/runtime --tri-refs=typed --tri-moving=on --tri-elide=off %s -o %t
// RUN: %{run}
// RUN: %if native %{ %tricc -O3 -march=native -I%src/runtime --tri-refs=typed --tri-moving=on %s \
// RUN:   -o %t && %{run} %}
#include "Inputs/support.h"
#include "probe.h"
#include <string.h>

enum { COUNT = 64 };

typedef struct {
  tri_ref(Node) node;
} Box;
typedef struct {
  Box boxes[2];
} Two;
typedef struct {
  Box boxes[4];
} Four;
typedef struct {
  Box boxes[COUNT];
} All;
typedef union {
  double real;
  Box box;
} Real;
typedef union {
  void *plain;
  Box box;
} Plain;

/* Each case copies the references of `from` here, where nothing would heal them later. */
static All seen;
static volatile size_t count = COUNT;
#define EACH(step) for (size_t i = 0, n = count; i < n; i += (step))
#define CASE(name) NOINLINE static void name(tri_ref(All) from)

CASE(as_pointer) {
  EACH (1) seen.boxes[i].node = *(tri_ref(tri_ref(Node) volatile))&from->boxes[i];
}
CASE(as_integer) {
  EACH (1) seen.boxes[i] = from->boxes[i];
}
CASE(as_vector) {
  EACH (1) seen.boxes[n - 1 - i].node = from->boxes[n - 1 - i].node;
}
CASE(as_small_copy) {
  EACH (4) *(Four *)&seen.boxes[i] = *(tri_ref(Four))&from->boxes[i];
}
CASE(as_large_copy) { seen = *from; }
CASE(as_library_copy) { memcpy(&seen, (const void *)(uintptr_t)from, count * sizeof(Box)); }
CASE(as_masked) {
  EACH (1)
    if (seen.boxes[i].node == NULL) seen.boxes[i].node = from->boxes[i].node;
}
CASE(as_gather) {
  EACH (1) seen.boxes[i].node = from->boxes[(i * (n + 1)) % COUNT].node;
}

NOINLINE void take_real(size_t i, Real real) { seen.boxes[i] = real.box; }
NOINLINE void take_plain(size_t i, Plain plain) { seen.boxes[i] = plain.box; }
NOINLINE void take_two(size_t i, Two two) { *(Two *)&seen.boxes[i] = two; }
NOINLINE void take_four(size_t i, Four four) { *(Four *)&seen.boxes[i] = four; }
CASE(as_double) {
  EACH (1) take_real(i, (Real){.box = from->boxes[i]});
}
CASE(as_plain_pointer) {
  EACH (1) take_plain(i, (Plain){.box = from->boxes[i]});
}
CASE(as_aggregate) {
  EACH (2) take_two(i, *(tri_ref(Two))&from->boxes[i]);
}
CASE(as_byval) {
  EACH (4) take_four(i, *(tri_ref(Four))&from->boxes[i]);
}

CASE(as_atomic) {
  EACH (1) seen.boxes[i].node = __atomic_load_n(&from->boxes[i].node, __ATOMIC_ACQUIRE);
}
CASE(as_exchange) {
  EACH (1) seen.boxes[i].node = __atomic_exchange_n(&from->boxes[i].node, NULL, __ATOMIC_SEQ_CST);
}
CASE(as_failed_swap) {
  EACH (1) REQUIRE(!__sync_bool_compare_and_swap(&from->boxes[i].node, NULL, NULL));
  EACH (1) seen.boxes[i].node = __sync_val_compare_and_swap(&from->boxes[i].node, NULL, NULL);
}

/* A second array refers to the same nodes. Reading it gives their new addresses. */
static tri_ref(All) source;
static tri_ref(All) twin;

CASE(as_swap) {
  EACH (1) {
    tri_ref(Node) node = twin->boxes[i].node;
    seen.boxes[i].node = node;
    REQUIRE(__sync_bool_compare_and_swap(&from->boxes[i].node, node, NULL));
  }
}

static uintptr_t hidden[COUNT];

NOINLINE static void build(void) {
  memset(&seen, 0, sizeof seen);
  source = tri_new(All);
  twin = tri_new(All);
  churn(3000);
  EACH (1) {
    source->boxes[i].node = twin->boxes[i].node = new_node(NULL, (long)i);
    hidden[i] = hide(twin->boxes[i].node);
    churn(100);
  }
  churn(3000);
}

NOINLINE static void inspect(void) {
  size_t moved = 0;
  EACH (1) {
    REQUIRE(seen.boxes[i].node == twin->boxes[i].node);
    REQUIRE(seen.boxes[i].node->key == (long)i);
    moved += hide(seen.boxes[i].node) != hidden[i];
  }
  REQUIRE(moved > 0);
}

int main(void) {
  static void (*const cases[])(tri_ref(All)) = {
      as_pointer, as_integer,  as_vector,      as_small_copy,    as_large_copy, as_library_copy,
      as_masked,  as_gather,   as_double,      as_plain_pointer, as_aggregate,  as_byval,
      as_atomic,  as_exchange, as_failed_swap, as_swap};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    fprintf(stderr, "case %zu\n", i);
    build();
    scrub();
    while (tri_probe_pause(true, SIZE_MAX) != TRI_STEP_FINISHED) continue;
    cases[i](source);
    inspect();
  }
}

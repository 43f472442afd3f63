// A large object is scanned in pieces, so a barrier must cover the very part that was written.
// RUN: %probed -O0 %s -o %t && %stepped %t
// RUN: %probed -O3 %if native %{-march=native%} %s -o %t && %stepped %t
// RUN: %probed -O2 -DOMIT_BARRIERS %s -o %t
// RUN: sh %S/Inputs/all-lost.sh between-cycles %run %t
#include "Inputs/scene.h"

/* EDGE is the first slot of a card of any size, if the object starts on a page. */
enum { SLOTS = 20000, EDGE = 8192, LAST = SLOTS - 1, MEDIUM = 400 };
static volatile size_t slot_count = SLOTS;

typedef uintptr_t vector __attribute__((vector_size(32), aligned(8)));
struct page {
  void *slots[512];
};

WRITER void first_slot(void **to, void **from) { to[0] = from[0]; }
WRITER void last_slot(void **to, void **from) { to[LAST] = from[LAST]; }
WRITER void medium_object(void **to, void **from) { to[MEDIUM - 1] = from[MEDIUM - 1]; }

WRITER void far_apart(void **to, void **from) {
  to[0] = from[0];
  to[EDGE] = from[EDGE];
}

WRITER void across_cards(void **to, void **from) {
  *(vector *)(to + EDGE - 3) = *(vector *)(from + EDGE - 3);
}

WRITER void constant_copy(void **to, void **from) {
  *(struct page *)(to + EDGE - 400) = *(struct page *)(from + EDGE - 400);
}

WRITER void whole_copy(void **to, void **from) { memcpy(to, from, slot_count * sizeof *to); }

WRITER void rising_loop(void **to, void **from) {
  for (size_t i = 0, count = slot_count; i < count; i++) to[i] = from[i];
}

WRITER void falling_loop(void **to, void **from) {
  for (size_t i = slot_count; i-- > 0;) to[i] = from[i];
}

WRITER void striding_loop(void **to, void **from) {
  for (size_t i = 0, count = slot_count; i < count; i += 128) to[i] = from[i];
}

WRITER void loop_with_early_exit(void **to, void **from) {
  for (size_t i = 0, count = slot_count; i < count; i++) {
    bool differs = to[i] != from[i];
    to[i] = from[i];
    if (differs) return;
  }
}

#define SCENE(copy, index) {#copy, copy, SLOTS, index}
static const struct scene scenes[] = {
    SCENE(first_slot, 0),
    SCENE(last_slot, LAST),
    {"medium_object", medium_object, MEDIUM, MEDIUM - 1},
    SCENE(far_apart, EDGE),
    SCENE(across_cards, EDGE),
    SCENE(constant_copy, EDGE),
    SCENE(whole_copy, EDGE),
    SCENE(rising_loop, LAST),
    SCENE(falling_loop, 0),
    SCENE(striding_loop, EDGE),
    SCENE(loop_with_early_exit, EDGE),
};

int main(int argc, char **argv) { return play_scenes(scenes, COUNT(scenes), argc, argv); }

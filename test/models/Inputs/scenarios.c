/* Mutators for marking.pml. emitted_cases.py compiles them with the pass, and models the result. */
#include <stddef.h>

void *tri_alloc(size_t size);
void elsewhere(void);

/* In the model, a cell's second slot is `near` or `far`, whichever the function uses. */
struct cell {
  void *volatile first, *volatile near;
  void *gap[300];
  void *volatile far;
};

extern struct cell *volatile A, *volatile B;
extern void *volatile GLOBAL;
extern volatile long unknown;

static inline void *take_victim(void) {
  struct cell *holder = B;
  void *victim = holder->first;
  holder->first = NULL;
  return victim;
}

void move(void) {
  void *victim = take_victim();
  A->first = victim;
}

/* The first store leaves a dirty card for the second to find. */
void store_twice(void) {
  A->first = B;
  elsewhere();
  move();
}

/* Whatever serves both stores comes before the victim is in a register. */
void neighbours(void) {
  struct cell *to = A;
  to->first = B;
  to->near = take_victim();
}

void distant(void) {
  struct cell *to = A;
  to->first = B;
  to->far = take_victim();
}

void to_root(void) { GLOBAL = take_victim(); }

void young(void) { A->first = tri_alloc(sizeof(void *)); }

void fill_then_publish(void) {
  void *volatile *fresh = (void *volatile *)tri_alloc(sizeof(void *));
  *fresh = take_victim();
  A->near = (void *)fresh;
}

void publish_then_fill(void) {
  void *volatile *fresh = (void *volatile *)tri_alloc(sizeof(void *));
  A->first = (void *)fresh;
  *fresh = take_victim();
}

/* The marker can reach the destination between pauses, and so race with its barrier. */
void into_child(void) {
  A->first = tri_alloc(sizeof(void *));
  void *victim = take_victim();
  *(void *volatile *)A->first = victim;
}

void one_object_loop(void) {
  struct cell *to = A;
  do to->first = B->first;
  while (unknown);
  B->first = NULL;
}

void range_loop(void) {
  void *volatile *slots = &A->first;
#pragma clang loop unroll(disable)
  for (long i = 0, n = unknown; i < n; i++) slots[i] = B->first;
  B->first = NULL;
}

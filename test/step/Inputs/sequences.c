/* One function for each shape of code that the pass emits. Where a barrier serves several stores,
 * the later values are loaded after it: a value that is in a register at the pause is safe anyway.
 */
#include "stage.h"

#ifndef TRICOLOR_TYPED
#include <gc.h>
#endif

enum { FAR = 100 }; /* a slot of `small` that is on another card than slot 0, and holds a victim */

static void single(void) { stage->small->slots[0] = take(0); }

static void indexed(void) { stage->large->slots[one * 5 * STRIDE] = take(0); }

static void clear(void) { stage->large->slots[3 * STRIDE] = NULL; }

static void merged(void) {
  tri_ref(Small) to = stage->small;
  to->slots[0] = take(0);
  to->slots[1] = take(1);
  to->slots[20] = take(2);
}

static void beyond_window(void) {
  tri_ref(Large) to = stage->large;
  to->slots[0] = take(0);
  to->slots[31] = take(1);
  to->slots[32] = take(2);
  to->slots[5 * STRIDE] = take(3);
}

static void two_objects(void) {
  tri_ref(Small) first = stage->small;
  first->slots[FAR] = take(0);
  stage->large->slots[2 * STRIDE] = take(1);
  first->slots[FAR + 1] = take(2);
}

__attribute__((noinline)) static void elsewhere(void) { __asm__ volatile("nop" ::: "memory"); }

static void across_call(void) {
  tri_ref(Small) to = stage->small;
  to->slots[0] = take(0);
  elsewhere();
  to->slots[20] = take(1);
}

static void branches(void) {
  tri_ref(Small) to = stage->small;
  if (one)
    to->slots[1] = take(0);
  else
    to->slots[2] = take(1);
  to->slots[20] = take(2);
}

static void hoisted(void) {
  tri_ref(Small) to = stage->small;
  for (long i = 0, n = victims / 2; i < n; i++) *(tri_ref(volatile Ref))&to->slots[20] = take(i);
}

static void allocation(void) { stage->made = tri_new(Tiny); }

#ifndef TRICOLOR_TYPED
static void any_size(void) {
  Tiny *to = tri_alloc(one * sizeof(Tiny));
  to->slots[0] = take(0);
  stage->made = to;
}

/* The runtime's copy has no card. */
static void reallocated(void) {
  Tiny *old = tri_alloc(sizeof(Tiny));
  old->slots[0] = take(0);
  stage->made = GC_realloc(old, 2 * sizeof(Tiny));
}

/* The slot's target is held only by a pointer just past it, and then by one inside it. */
static void step_down(void) {
  Ref *slot = &stage->small->slots[FAR];
  ++*slot;
  elsewhere();
  --*slot;
}

__attribute__((noinline)) static void push_full(Tiny **slot) {
  Tiny *full = tri_alloc(sizeof(Tiny));
  full->slots[0] = take(0);
  *slot = full + 1;
}

/* The same for an object that would fill its cell, but for the spare byte. */
static void step_down_from_end(void) {
  Tiny **slot = (Tiny **)&stage->small->slots[1];
  push_full(slot);
  elsewhere();
  --*slot;
  elsewhere();
  stage->made = *slot;
  *slot = NULL;
}

/* On one path the second step takes its old value from the first. */
static void step_twice(void) {
  char **cursor = (char **)&stage->small->slots[FAR];
  *cursor += sizeof(Victim);
  elsewhere();
  *cursor -= sizeof(Victim) / 2;
  if (!one) elsewhere();
  *cursor -= sizeof(Victim) / 2;
}

Ref past_victim;

/* A step down from another slot's value changes this slot's target. */
static void step_from_elsewhere(void) {
  past_victim = take(0) + 1;
  elsewhere();
  Ref *slot = &stage->small->slots[1];
  *slot = past_victim - 1;
  past_victim = NULL;
}

/* ---- What pieces=off and integers=off must leave alone */

/* The numbers lose their marks, so the reference cannot rely on those. */
static void after_numbers(void) {
  Small *to = stage->small;
  *(volatile long *)&to->slots[1] += one - 1;
  *(volatile char *)&to->slots[2] = (char)(one - 1);
  to->slots[3] = take(0);
}

static void copied_union(void) {
  typedef union {
    long number;
    Ref victim;
  } Value;
  *(Value *)&stage->small->slots[1] = *(Value *)supply;
}

static void plainly_a_pointer(void) {
  *(long *)&stage->small->slots[1] = (long)take(0) + (one - 1);
}

/* ---- What each of them promises never to do */

#ifndef PROMISES_KEPT
static void in_pieces(void) {
  volatile Ref whole = take(0);
  volatile char *to = (char *)&stage->small->slots[1];
  for (unsigned i = 0; i < sizeof(Ref); i++) to[i] = ((volatile char *)&whole)[i];
}

static void in_integer(void) {
  volatile long word = (long)take(0);
  *(long *)&stage->small->slots[1] = word;
}
#endif
#endif

__attribute__((noinline)) static void hand_on(tri_ref(Tiny) from) {
  stage->small->slots[0] = from->slots[0];
}

/* The object becomes a stack slot, and is all that holds the victim. */
static void removed(void) {
  tri_ref(Tiny) holder = tri_new(Tiny);
  holder->slots[0] = take(0);
  elsewhere();
  hand_on(holder);
  elsewhere();
}

static void fresh(void) {
  tri_ref(Tiny) to = tri_new(Tiny);
  to->slots[0] = take(0);
  to->slots[3] = take(1);
  stage->made = to;
}

static void fresh_escaped(void) {
  tri_ref(Tiny) to = tri_new(Tiny);
  stage->made = to;
  elsewhere();
  to->slots[0] = take(0);
  to->slots[0] = take(1);
}

__attribute__((noinline)) static tri_ref(Tiny) construct(void) {
  tri_ref(Tiny) to = tri_new(Tiny);
  to->slots[0] = take(0);
  return to;
}

__attribute__((noinline)) static void complete(tri_ref(Tiny) to) { to->slots[2] = take(2); }

static void constructed(void) {
  tri_ref(Tiny) to = construct();
  to->slots[1] = take(1);
  complete(to);
  stage->made = to;
}

__attribute__((noinline)) static void fill_before(Slots end) {
  end[-1] = take(0);
  end[-2] = take(1);
}

/* Only a pointer just past the object holds it. */
static void past_end(void) {
  tri_ref(Tiny) to = tri_new(Tiny);
  stage->made = to;
  fill_before(to->slots + 4);
}

static void fresh_large(void) {
  tri_ref(Large) to = tri_new(Large);
  to->slots[1] = take(0);
  to->slots[LENGTH - 1] = take(1);
  stage->large = to;
}

static void range_up(void) {
  Slots to = stage->large->slots;
  for (long i = 0, n = victims; i < n; i++) to[i * STRIDE] = take(i);
}

static void range_down(void) {
  Slots to = stage->large->slots;
  for (long i = victims - 1; i >= 0; i--) to[i * STRIDE] = take(i);
}

static void range_vectorised(void) {
  Slots to = stage->large->slots;
  for (long i = 0, n = length; i < n; i++) to[i] = supply[n - 1 - i];
}

static void swap(void) {
  Slots slots = stage->large->slots;
  Ref first = slots[0];
  slots[0] = slots[5 * STRIDE];
  slots[5 * STRIDE] = first;
}

static void small_copy(void) {
  *(tri_ref(Tiny))&stage->large->slots[one * 63] = *(Tiny *)&supply[38];
}

static void short_copy(void) {
  __builtin_memcpy(&stage->large->slots[63], &supply[39], 2 * one * sizeof(Ref));
}

static void short_move(void) {
  __builtin_memmove(&stage->large->slots[63], &supply[39], 2 * one * sizeof(Ref));
}

/* The anchor becomes opaque in a later block than its own. */
static void after_test(void) {
  Slots slot = &stage->large->slots[one * 63];
  if (*slot) __builtin_trap();
  *slot = take(0);
}

static void long_copy(void) { __builtin_memcpy(stage->large->slots, supply, length * sizeof(Ref)); }

static void long_clear(void) { __builtin_memset(stage->large->slots, 0, length * sizeof(Ref)); }

static void exchange(void) {
  __atomic_exchange_n(&stage->small->slots[0], take(0), __ATOMIC_SEQ_CST);
}

static void compare_exchange(void) {
  Ref expected = stage->small->slots[FAR];
  __atomic_compare_exchange_n(&stage->small->slots[FAR], &expected, take(0), false,
                              __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

static void read_and_write(void) { stage->large->slots[STRIDE]->writes++; }

static void read_twice(void) {
  tri_ref(volatile Ref) slot = &stage->small->slots[FAR];
  (*slot)->writes++;
  (*slot)->writes++;
}

static void read_in_loop(void) {
  Slots slots = stage->large->slots;
  for (long i = 0, n = victims / 2; i < n; i++) slots[i * STRIDE]->writes++;
}

static void read_by_copy(void) {
  Tiny copy = *(tri_ref(Tiny))stage->small->slots;
  __asm__ volatile("" : : "r"(&copy) : "memory");
  copy.slots[0]->writes++;
}

#define SEQUENCE(name, stored, writes) {#name, name, stored, writes}

const struct sequence sequences[] = {
    SEQUENCE(single, 1, 0),
    SEQUENCE(indexed, 1, 0),
    SEQUENCE(clear, 0, 0),
    SEQUENCE(merged, 3, 0),
    SEQUENCE(beyond_window, 4, 0),
    SEQUENCE(two_objects, 3, 0),
    SEQUENCE(across_call, 2, 0),
    SEQUENCE(branches, 2, 0),
    SEQUENCE(hoisted, 1, 0),
    SEQUENCE(allocation, 0, 0),
#ifndef TRICOLOR_TYPED
    SEQUENCE(any_size, 1, 0),
    SEQUENCE(reallocated, 1, 0),
    SEQUENCE(step_down, 0, 0),
    SEQUENCE(step_down_from_end, 1, 0),
    SEQUENCE(step_twice, 0, 0),
    SEQUENCE(step_from_elsewhere, 1, 0),
    SEQUENCE(after_numbers, 1, 0),
    SEQUENCE(copied_union, 1, 0),
    SEQUENCE(plainly_a_pointer, 1, 0),
#ifndef PROMISES_KEPT
    SEQUENCE(in_pieces, 1, 0),
    SEQUENCE(in_integer, 1, 0),
#endif
#endif
    SEQUENCE(removed, 1, 0),
    SEQUENCE(fresh, 2, 0),
    SEQUENCE(fresh_escaped, 1, 0),
    SEQUENCE(constructed, 3, 0),
    SEQUENCE(past_end, 2, 0),
    SEQUENCE(fresh_large, 2, 0),
    SEQUENCE(range_up, VICTIMS, 0),
    SEQUENCE(range_down, VICTIMS, 0),
    SEQUENCE(range_vectorised, SPANNED, 0),
    SEQUENCE(swap, 0, 0),
    SEQUENCE(small_copy, 1, 0),
    SEQUENCE(short_copy, 1, 0),
    SEQUENCE(short_move, 1, 0),
    SEQUENCE(after_test, 1, 0),
    SEQUENCE(long_copy, SPANNED, 0),
    SEQUENCE(long_clear, 0, 0),
    SEQUENCE(exchange, 1, 0),
    SEQUENCE(compare_exchange, 1, 0),
    SEQUENCE(read_and_write, 0, 1),
    SEQUENCE(read_twice, 0, 2),
    SEQUENCE(read_in_loop, 0, VICTIMS / 2),
    SEQUENCE(read_by_copy, 0, 1),
    {0},
};

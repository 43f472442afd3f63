/* check=on: tests the claim on which the pass removed a barrier. */
#include "features/relocate.h"
#include "heap/cards.h"
#include "mark/deferred.h"
#include "mark/held.h"
#include "threads/stacks.h"
#include "threads/thread.h"

static bool names_object(uintptr_t word) {
  struct cell cell;
  return find_cell(word, &cell);
}

/* The heap lock is out of reach in a signal handler, but pauses need it too, and are postponed. */
static bool is_root_slot(uintptr_t slot) {
  if (!in_heap(slot) || pthread_mutex_trylock(&tri_heap.lock) != 0) return true;
  bool in_fiber = tri_is_in_fiber(slot);
  unlock_heap();
  return in_fiber;
}

static bool has_same_target(uintptr_t base, uintptr_t value) {
  struct cell cell;
  if (!names_object(value)) return true;
  if (find_cell(base, &cell) && value - cell.start <= cell.size) return true;
  return find_cell(base - 1, &cell) && value - cell.start <= cell.size;
}

static bool is_covered_by_card(struct cell cell, struct span span) {
  size_t size = (size_t)1 << tri_config.card_shift;
  struct span near = covered_part(cell, span.start, span.end);
  for (uintptr_t card = align_down(near.start - TRI_WINDOW, size); card < near.end; card += size) {
    struct span covered = covered_part(cell, card, card + size);
    if (LOAD(card_of(card), RELAXED) && covered.start <= span.start && span.end <= covered.end)
      return true;
  }
  return false;
}

/* Stricter than "it is white now": the claim must hold however a pause had fallen. */
static bool will_be_scanned(uintptr_t slot, size_t size) {
  struct cell cell;
  if (!find_cell(slot, &cell) || cell.block->contents == CONTENTS_LEAF) return true;
  if (!tri_config.barrier.cards && !is_marking()) return true;
  for (uintptr_t word = align_down(slot, WORD); word < slot + size; word += WORD) {
    struct span span = {word, word + WORD};
    if (!is_covered_by_card(cell, span) && !tri_deferred_covers(span) && !tri_held_covers(span))
      return is_root_slot(slot);
  }
  return true;
}

static bool holds_no_reference(uintptr_t slot, size_t size) {
  for (uintptr_t word = align_down(slot, WORD); word < slot + size; word += WORD)
    if (names_object(load_word(word))) return false;
  return true;
}

/* A number in an object may well look like an old address. */
static bool is_stale(uintptr_t slot, uintptr_t value) {
  return tri_is_old_address(value) && (!in_heap(slot) || is_reference_slot(slot));
}

/* Returns what is wrong with the claim, or null. */
static const char *refute(enum tri_claim claim, uintptr_t slot, uintptr_t value) {
  switch (claim) {
  case TRI_CLAIM_ROOT_SLOT: return is_root_slot(slot) ? NULL : "root slot: it is in the heap";
  case TRI_CLAIM_NO_REFERENCE:
    return names_object(value) ? "no reference: the value points at an object" : NULL;
  case TRI_CLAIM_SAME_TARGET:
    return has_same_target(slot, value) ? NULL : "same target: the value points at another object";
  case TRI_CLAIM_FRESH_DESTINATION:
    return will_be_scanned(slot, value) ? NULL : "fresh destination: no pause would scan the slot";
  case TRI_CLAIM_ALREADY_GRAY:
    return will_be_scanned(slot, value) ? NULL : "already gray: no pause would scan the slot";
  case TRI_CLAIM_FRESH_VALUE:
    return is_marking() && is_white(value) ? "fresh value: it is white" : NULL;
  case TRI_CLAIM_PRE_NULL:
    return holds_no_reference(slot, value) ? NULL : "pre-null: the slot holds a reference";
  case TRI_CLAIM_HEALED: return is_stale(slot, value) ? "healed: the object has moved" : NULL;
  }
  return "an unknown rule";
}

void tri_rt_check(uint32_t claim, const void *slot, uintptr_t value, const char *where) {
  postpone_pauses();
  const char *fault = refute(claim, (uintptr_t)slot, value);
  if (fault) tri_abort("%s: false claim of %s (slot %p, value %#lx)", where, fault, slot, value);
  allow_pauses();
}

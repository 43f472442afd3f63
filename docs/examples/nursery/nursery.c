/* Objects are born in the nursery. A minor cycle copies its survivors into the old space, and finds
 * the old objects that point at them by their dirty cards. A major cycle copies everything into
 * the other old space. Compile this file without the pass. */
#include "nursery.h"

#include <err.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { NURSERY_SIZE = 64 << 10, OLD_SIZE = 2 << 20, MAX_ROOTS = 256 };

/* The pass is told these four: card-table, card-count, card-size and card-dirty. */
enum { CARD_COUNT = 4096, CARD_SIZE = 512, CARD_DIRTY = 1 };
unsigned char gc_cards[CARD_COUNT];

size_t gc_minor_cycles, gc_major_cycles;

/* The word before an object is odd, and gives its size; once it is copied, its new address. As
 * headers look like integers, a card can be scanned without knowing where objects start. */
typedef uintptr_t word;

struct space {
  word *start, *top, *end;
};

static struct space nursery, old, spare;
static word *roots[MAX_ROOTS];
static size_t root_count;

static struct space new_space(size_t size) {
  word *start = aligned_alloc(CARD_SIZE, size);
  if (!start) err(1, "cannot make the heap");
  memset(start, 0, size);
  return (struct space){start, start, start + size / sizeof(word)};
}

static void empty(struct space *space) {
  memset(space->start, 0, (space->top - space->start) * sizeof(word));
  space->top = space->start;
}

static size_t room(const struct space *space) { return space->end - space->top; }

static bool points_into(const struct space *space, word value) {
  return !(value & 1) && value > (word)space->start && value <= (word)space->top;
}

static word *bump(struct space *space, size_t words) {
  if (room(space) < 1 + words) errx(1, "out of memory");
  word *object = space->top + 1;
  object[-1] = words << 1 | 1;
  space->top = object + words;
  return object;
}

/* Outside a major cycle the spare space is empty, so only young objects move. */
static void forward(word *slot) {
  if (!points_into(&nursery, *slot) && !points_into(&spare, *slot)) return;
  word *object = (word *)*slot;
  if (object[-1] & 1) {
    size_t words = object[-1] >> 1;
    object[-1] = (word)memcpy(bump(&old, words), object, words * sizeof(word));
  }
  *slot = object[-1];
}

static void forward_dirty_cards(const word *end) {
  for (word *card = old.start; card < end; card += CARD_SIZE / sizeof(word)) {
    if (gc_cards[(word)card / CARD_SIZE % CARD_COUNT] != CARD_DIRTY) continue;
    for (word *slot = card; slot < end && slot < card + CARD_SIZE / sizeof(word); slot++)
      forward(slot);
  }
}

/* Finds a missing barrier at once, by looking where the cards said there was no need to. */
static void verify(void) {
#ifndef NDEBUG
  for (word *slot = old.start; slot < old.top; slot++)
    if (points_into(&nursery, *slot))
      errx(1, "lost object %p, held by slot %p", (void *)*slot, (void *)slot);
#endif
}

static void collect(void) {
  if (room(&old) < NURSERY_SIZE / sizeof(word)) {
    struct space full = old;
    old = spare;
    spare = full;
    gc_major_cycles++;
  } else {
    gc_minor_cycles++;
  }

  word *gray = old.top;
  forward_dirty_cards(gray);
  for (size_t i = 0; i < root_count; i++) forward(roots[i]);
  for (; gray < old.top; gray++) forward(gray);
  verify();

  memset(gc_cards, 0, sizeof gc_cards);
  empty(&nursery);
  empty(&spare);
}

void *gc_alloc(size_t size) {
  if (size > GC_MAX_SIZE) errx(1, "an object of %zu bytes is too large", size);
  if (!nursery.start) {
    nursery = new_space(NURSERY_SIZE);
    old = new_space(OLD_SIZE);
    spare = new_space(OLD_SIZE);
  }
  size_t words = (size + sizeof(word) - 1) / sizeof(word);
  if (room(&nursery) < 1 + words) collect();
  return bump(&nursery, words);
}

void gc_push_root(void *variable) {
  if (root_count == MAX_ROOTS) errx(1, "too many roots");
  roots[root_count++] = variable;
}

void gc_pop_roots(size_t count) { root_count -= count; }

#include "inspect/suspects.h"

#include "base/os.h"
#include "base/registry.h"
#include "heap/heap.h"
#include "inspect/places.h"

#include <string.h>

enum { SLOTS = 1 << 16, MOST_REACHED = 64, MOST_WORDS = 64 };

/* Entries overwrite each other, and threads race on them: it is only a hint. */
static struct suspect {
  uintptr_t object;
  const void *site;
  char callee[48];
} *suspects;

static struct suspect *slot_of(uintptr_t object) {
  struct suspect *all = LOAD(&suspects, ACQUIRE);
  if (!all) STORE(&suspects, all = tri_os_map(SLOTS * sizeof *all), RELEASE);
  return &all[mix(object) % SLOTS];
}

struct walk {
  struct span objects[MOST_REACHED];
  size_t count;
};

static void reach(struct walk *walk, uintptr_t word) {
  struct cell cell;
  if (walk->count == MOST_REACHED || !find_cell(word, &cell) ||
      cell.block->contents == CONTENTS_LEAF)
    return;
  walk->objects[walk->count++] =
      (struct span){cell.start, cell.start + MIN(cell.size, MOST_WORDS * WORD)};
}

__attribute__((no_sanitize("thread"))) void
tri_suspects_note(const char *callee, const void *site, const uintptr_t *words, size_t count) {
  struct walk walk = {.count = 0};
  for (size_t i = 0; i < count; i++) reach(&walk, words[i]);
  for (size_t i = 0; i < walk.count; i++) {
    struct suspect *suspect = slot_of(walk.objects[i].start);
    *suspect = (struct suspect){walk.objects[i].start, site, ""};
    strncpy(suspect->callee, callee ? callee : "a function pointer", sizeof suspect->callee - 1);
    for (uintptr_t slot = walk.objects[i].start; slot < walk.objects[i].end; slot += WORD)
      reach(&walk, load_word(slot));
  }
  explicit_bzero(&walk, sizeof walk); /* these addresses would be roots */
}

void tri_suspects_report(uintptr_t object) {
  const struct suspect *suspect = slot_of(object);
  if (suspect->object != object) return;
  struct place place = tri_place_of(suspect->site);
  tri_warn("the last call into such code that could reach the object was of %s; for its line, run: "
           "addr2line -e %s %#lx",
           suspect->callee, place.module, place.offset - 1);
}

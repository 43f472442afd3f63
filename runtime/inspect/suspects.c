#include "inspect/suspects.h"

#include "base/os.h"
#include "base/registry.h"
#include "heap/heap.h"
#include "inspect/places.h"

#include <string.h>

/* Words copied for each call. */
enum { NEAR = 512, FAR = 1 << 20, SUSPECTS = 1 << 16 };

struct call {
  const void *site;
  char callee[48];
};
struct copy {
  uintptr_t slot, value;
};

/* Entries overwrite each other: it is only a hint. */
static struct suspect {
  struct copy written;
  struct call call;
} *suspects;
static struct call last;
static struct vector copies; /* of struct copy */
static struct registry reached;
static bool is_busy; /* a thread that finds it so goes unwatched */

static void blame_last_call(void) {
  if (!suspects) suspects = tri_os_map(SUSPECTS * sizeof *suspects);
  FOR_EACH (struct copy, copy, &copies) {
    uintptr_t value = load_word(copy->slot);
    if (value != copy->value && in_heap(value))
      suspects[mix(copy->slot) % SUSPECTS] = (struct suspect){{copy->slot, value}, last};
  }
  copies.size = 0;
}

static void reach(uintptr_t word, size_t most) {
  struct cell cell;
  if (!find_cell(word, &cell) || cell.block->contents == CONTENTS_LEAF ||
      tri_registry_find(&reached, cell.start) || !tri_registry_add(&reached, cell.start))
    return;
  uintptr_t start = cell.size / WORD > most / 8 ? align_down(word, WORD) : cell.start;
  uintptr_t end = MIN(cell.start + cell.size, start + most / 8 * WORD);
  for (uintptr_t slot = start; slot < end; slot += WORD)
    PUSH(struct copy, &copies, slot, load_word(slot));
}

void tri_suspects_note(const char *callee, const void *site, const uintptr_t *words, size_t count) {
  size_t most = tri_config.options.verify > 1 ? FAR : NEAR;
  if (!count || __atomic_exchange_n(&is_busy, true, __ATOMIC_ACQUIRE)) return;
  blame_last_call();
  last.site = site;
  strncpy(last.callee, callee ? callee : "a function pointer", sizeof last.callee - 1);
  for (size_t i = 0; i < count; i++) reach(words[i], most);
  for (size_t i = 0; i < COUNT(struct copy, &copies) && copies.size < most * sizeof(struct copy);
       i++)
    reach(ITEMS(struct copy, &copies)[i].value, most);
  tri_registry_clear(&reached);
  STORE(&is_busy, false, RELEASE);
}

void tri_suspects_report(uintptr_t slot) {
  if (!__atomic_exchange_n(&is_busy, true, __ATOMIC_ACQUIRE)) blame_last_call();
  const struct suspect *suspect = suspects ? &suspects[mix(slot) % SUSPECTS] : NULL;
  if (suspect && suspect->written.slot == slot && suspect->written.value == load_word(slot)) {
    struct place place = tri_place_of(suspect->call.site);
    tri_warn("it was written in or after a call of %s; for the line, run: addr2line -e %s %#lx",
             suspect->call.callee, place.module, place.offset - 1);
  } else if (tri_config.options.verify < 2) {
    tri_warn("no call was seen to write it; verify=2 follows the arguments of each call further");
  } else {
    tri_warn("no call was seen to write it: look at code marked TRI_NO_BARRIERS or declared "
             "harmless, and at libraries that read a global variable of yours");
  }
}

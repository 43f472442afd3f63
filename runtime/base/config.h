/* How the program was compiled, and what TRICOLOR_OPTIONS says. Fixed once the heap exists. */
#ifndef TRICOLOR_CONFIG_H
#define TRICOLOR_CONFIG_H

#include "base/options.h"

enum invariant { INVARIANT_STRONG, INVARIANT_WEAK, INVARIANT_SNAPSHOT };

/* All that the collector knows of a kind of barrier. */
struct barrier {
  const char *name;
  bool cards;      /* stores dirty cards, so there are minor cycles */
  bool shades_new; /* an insertion barrier on the value */
  bool shades_old; /* a deletion barrier */
  bool regrays;    /* an insertion barrier on the destination */
  enum invariant invariant;
  /* The two halves of the barrier, for a write that the runtime makes. Either may be null. */
  span_visitor *before_write, *after_write;
};

struct config {
  uint8_t *flags; /* TRI_MARKING_FLAG, or zeros until the tables are mapped */
  struct barrier barrier;
  bool typed, moving, concurrent_cleaning;
  unsigned card_shift, processors;
  size_t short_copy;      /* one card, marked first, covers a copy of fewer bytes than this */
  size_t usual_copy;      /* the same if cards have their usual size and place; else zero */
  uintptr_t displacement; /* of the tables, from the addresses in abi.h */
  bool padded;            /* some code relies on the spare byte of a cell, whatever `tight` says */
  bool tight;             /* the program stores no pointer past the end of an object */
  struct options options;
};
extern struct config tri_config __attribute__((visibility("hidden")));
enum { USUAL_CARD_SHIFT = 9 };

INLINE bool allocates_black(void) {
  return tri_config.barrier.shades_new || tri_config.barrier.shades_old;
}
/* Whether the barrier's slow path reads or writes marks while the marker does. */
INLINE bool barrier_uses_marks(void) { return allocates_black() || tri_config.barrier.regrays; }

INLINE bool may_use_marker_thread(void) { return tri_config.options.mode <= MODE_CONCURRENT; }

INLINE uint8_t *table_at(uintptr_t address) {
  return (uint8_t *)(address + tri_config.displacement);
}
INLINE uint64_t *pause_count(void) { return (uint64_t *)(void *)table_at(TRI_PAUSE_COUNT); }
INLINE bool is_marking(void) { return LOAD(tri_config.flags, RELAXED); }
INLINE bool is_relocating(void) {
  return LOAD(tri_config.flags + (TRI_RELOCATING_FLAG - TRI_MARKING_FLAG), RELAXED);
}

/* Reads the options once. */
void tri_config_start(void);
/* While there is one thread: maps the tables for any card size, if it can. Starting calls libc, and
 * the program may have replaced those functions with code that has barriers. */
void tri_config_reserve_tables(void);
/* Takes the word that a module gave to tri_attach, and maps the tables: at their fixed addresses
 * if they are free. */
void tri_config_adopt(uint32_t config, const struct barrier *barrier);
/* Settles what the options left open, before the first allocation. */
void tri_config_freeze(void);

#endif

/* How the program was compiled, and what TRICOLOR_OPTIONS says. Fixed once the heap exists. */
#ifndef TRICOLOR_CONFIG_H
#define TRICOLOR_CONFIG_H

#include "base.h"

enum invariant { INVARIANT_STRONG, INVARIANT_WEAK, INVARIANT_SNAPSHOT };

/* All that the collector knows of a kind of barrier. */
struct barrier {
  const char *name;
  bool cards;      /* stores dirty cards, so there are minor cycles */
  bool shades_new; /* an insertion barrier on the value */
  bool shades_old; /* a deletion barrier */
  bool regrays;    /* an insertion barrier on the destination */
  bool counts;     /* stores keep reference counts */
  enum invariant invariant;
};

enum mode { MODE_DEFAULT, MODE_CONCURRENT, MODE_INCREMENTAL, MODE_STOP };

struct options {
  unsigned verify, mode, breadth_first, move_all;
  size_t stress, max_heap;
  const char *stats, *trace;
};

struct config {
  struct barrier barrier;
  bool typed, moving, concurrent_cleaning;
  unsigned card_shift, processors;
  size_t short_copy; /* one card, marked first, covers a copy of fewer bytes than this */
  struct options options;
};
extern struct config tri_config;

INLINE bool allocates_black(void) {
  return tri_config.barrier.shades_new || tri_config.barrier.shades_old;
}
/* Whether the barrier's slow path reads or writes marks while the marker does. */
INLINE bool barrier_uses_marks(void) { return allocates_black() || tri_config.barrier.regrays; }

INLINE bool may_use_marker_thread(void) { return tri_config.options.mode <= MODE_CONCURRENT; }

INLINE bool is_marking(void) { return LOAD((uint8_t *)TRI_MARKING_FLAG, RELAXED); }
INLINE bool is_relocating(void) { return LOAD((uint8_t *)TRI_RELOCATING_FLAG, RELAXED); }

/* Refuses to start if the text is wrong. */
void tri_options_parse(struct options *options, const char *text);

/* Reads the options and maps the fixed tables, once. */
void tri_start(void);
/* Called with the heap locked, before the first allocation. */
void tri_config_freeze(void);

#endif

#include "boehm/settings.h"

#include "base/os.h"
#include "cycle/cycle.h"
#include "cycle/start.h"
#include "features/finalize.h"
#include "include/gc.h"

#include <stdlib.h>
#include <string.h>

enum { USUAL_DIVISOR = 3 };
/* Allocation is counted by the block, and the first block of each size may be nearly empty. */
#define START_UP (4 * MIB)

GC_word GC_free_space_divisor = USUAL_DIVISOR;
int GC_all_interior_pointers = 1;
static bool is_growth_given, are_markers_given; /* by TRICOLOR_OPTIONS, which comes first */

/* ---- Those that act */

void tri_settings_apply(void) {
  GC_word divisor = MAX(GC_get_free_space_divisor(), 1);
  size_t growth = divisor == USUAL_DIVISOR ? 0 : MAX((size_t)100 * USUAL_DIVISOR / divisor, 10);
  if (!is_growth_given) STORE(&tri_config.options.growth, growth, RELAXED);
  if (!heap_extent() && !GC_all_interior_pointers) tri_config.tight = true;
}

ACCESSORS(free_space_divisor, GC_word, GC_free_space_divisor)
ACCESSORS(all_interior_pointers, int, GC_all_interior_pointers)
ACCESSORS(finalize_on_demand, int, tri_finalize_on_demand)
ACCESSORS(finalizer_notifier, GC_finalizer_notifier_proc, tri_finalize_notifier)

void GC_set_max_heap_size(GC_word size) {
  tri_start();
  lock_heap();
  tri_config.options.max_heap = size;
  if (heap_extent()) tri_heap_set_limit();
  unlock_heap();
}

static size_t wanted_markers;

void GC_set_markers_count(unsigned count) {
  tri_config_start();
  if (!wanted_markers && tri_config.options.markers) are_markers_given = true;
  if (!are_markers_given) STORE(&tri_config.options.markers, wanted_markers = count, RELAXED);
}

void tri_settings_allow_start_up(void) { STORE(&tri_cycle_quiet_until, START_UP, RELAXED); }

void GC_set_disable_automatic_collection(int on) {
  tri_cycle_lock();
  STORE(&tri_cycle_is_manual, on != 0, RELAXED);
  tri_cycle_unlock();
}

int GC_get_disable_automatic_collection(void) { return LOAD(&tri_cycle_is_manual, RELAXED); }

/* ---- The environment */

/* A number with K, M or G after it or not; 0 if the variable is unset or holds something else. */
static size_t number_in(const char *variable) {
  const char *text = secure_getenv(variable), *units = "KkMmGg";
  if (!text) return 0;
  char *end;
  size_t number = strtoul(text, &end, 10);
  const char *unit = *end ? strchr(units, *end) : NULL;
  unsigned shift = unit ? (unsigned)(unit - units) / 2 * 10 + 10 : 0;
  if (*text >= '0' && *text <= '9' && !end[unit != NULL] && number <= SIZE_MAX >> shift)
    return number << shift;
  tri_warn("%s=%s is ignored: it is not a number", variable, text);
  return 0;
}

void tri_settings_start(void) {
  struct options *options = &tri_config.options;
  size_t number;
  is_growth_given = options->growth;
  if (secure_getenv("GC_DONT_GC")) GC_dont_gc++;
  if (secure_getenv("GC_ALL_INTERIOR_POINTERS")) GC_all_interior_pointers = 1;
  if ((number = number_in("GC_FREE_SPACE_DIVISOR"))) GC_free_space_divisor = number;
  if ((number = number_in("GC_MARKERS"))) GC_set_markers_count((unsigned)number);
  if ((number = number_in("GC_MAXIMUM_HEAP_SIZE")) && !options->max_heap)
    options->max_heap = number;
}

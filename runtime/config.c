/* Start-up, and the agreement of all modules on one configuration. */
#include "config.h"

#include "cycle.h"
#include "heap.h"
#include "os.h"
#include "roots.h"
#include "stats.h"
#include "thread.h"
#include "valgrind.h"

#include <stdio.h>
#include <stdlib.h>

static const struct barrier barriers[] = {
    [TRI_BARRIER_CARD] = {"card", .cards = true, .invariant = INVARIANT_WEAK},
    [TRI_BARRIER_DIJKSTRA] = {"dijkstra", .shades_new = true, .invariant = INVARIANT_STRONG},
    [TRI_BARRIER_STEELE] = {"steele", .regrays = true, .invariant = INVARIANT_STRONG},
    [TRI_BARRIER_YUASA] = {"yuasa", .shades_old = true, .invariant = INVARIANT_SNAPSHOT},
    [TRI_BARRIER_HYBRID] = {"hybrid", .shades_new = true, .shades_old = true,
                            .invariant = INVARIANT_WEAK},
    [TRI_BARRIER_RC] = {"rc", .cards = true, .counts = true, .invariant = INVARIANT_WEAK},
    [TRI_BARRIER_NONE] = {"none", .invariant = INVARIANT_STRONG},
};

struct config tri_config;
static uint32_t agreed; /* zero until a module attaches or the heap is made */
static char agreed_by[256];

static void map_fixed(uintptr_t address, size_t size) {
  if (tri_os_map_at(address, size)) return;
  tri_refuse("cannot map %zu KiB of barrier tables at %#lx: the address space is limited, the "
             "place is taken, or the process holds a second copy of the runtime",
             size / KIB, address);
}

static void start_once(void) {
  const char *text = secure_getenv("TRICOLOR_OPTIONS");
  tri_options_parse(&tri_config.options, text ? text : "");
  map_fixed(TRI_MARKING_FLAG, TRI_CARD_TABLE - TRI_MARKING_FLAG);
  tri_stats_start();
  tri_threads_start();
  tri_fork_start();
  tri_roots_start();
}

void tri_start(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_once);
}

static void adopt(uint32_t config, const char *module) {
  agreed = config;
  (void)snprintf(agreed_by, sizeof agreed_by, "%s", module);
  tri_config.barrier = barriers[TRI_CONFIG_BARRIER(config)];
  tri_config.typed = TRI_CONFIG_TYPED(config);
  tri_config.moving = TRI_CONFIG_MOVING(config);
  tri_config.concurrent_cleaning = TRI_CONFIG_CLEANING(config) == TRI_CLEANING_CONCURRENT;
  tri_config.card_shift = TRI_CONFIG_CARD_SHIFT(config);
  map_fixed(TRI_CARD_TABLE, 4 * GIB >> tri_config.card_shift);
  if (tri_config.barrier.cards && !tri_config.typed && !tri_config.concurrent_cleaning)
    tri_config.short_copy = TRI_WINDOW + 1;
}

enum { DESCRIPTION = 96 };
static const char *describe(uint32_t config, char text[DESCRIPTION]) {
  (void)snprintf(
      text, DESCRIPTION, "barrier=%s refs=%s moving=%s cleaning=%s card-size=%u",
      barriers[TRI_CONFIG_BARRIER(config)].name, TRI_CONFIG_TYPED(config) ? "typed" : "plain",
      TRI_CONFIG_MOVING(config) ? "on" : "off",
      TRI_CONFIG_CLEANING(config) ? "concurrent" : "pause", 1u << TRI_CONFIG_CARD_SHIFT(config));
  return text;
}

void tri_attach(uint32_t config, const char *module) {
  char ours[DESCRIPTION], theirs[DESCRIPTION];
  unsigned card_shift = TRI_CONFIG_CARD_SHIFT(config);
  if (!module) module = "a module";
  if (TRI_CONFIG_ABI(config) != TRI_ABI || TRI_CONFIG_BARRIER(config) >= LENGTH(barriers) ||
      card_shift < 6 || card_shift > 12)
    tri_refuse("%s was compiled for ABI %u (configuration %#x), but this runtime has ABI %d: "
               "recompile it",
               module, TRI_CONFIG_ABI(config), config, TRI_ABI);
  tri_thread_register();
  lock_heap();
  if (!agreed) adopt(config, module);
  if (config != agreed)
    tri_refuse("objects were compiled with options that disagree:\n  %s: %s\n  %s: %s", agreed_by,
               describe(agreed, ours), module, describe(config, theirs));
  unlock_heap();
}

void tri_config_freeze(void) {
  if (!agreed)
    adopt(TRI_CONFIG(TRI_BARRIER_NONE, false, false, TRI_CLEANING_PAUSE, 9),
          "an allocation made before any instrumented code was loaded");
  tri_config.processors = tri_os_processors();
  unsigned *mode = &tri_config.options.mode;
  if (!tri_config.barrier.cards && !barrier_uses_marks()) *mode = MODE_STOP;
  /* Only a pause can tell Memcheck that the heap's padding bytes are fit to read. */
  if (*mode == MODE_DEFAULT && is_under_memcheck()) *mode = MODE_STOP;
  /* On one processor a marker thread could only preempt the program, for whole time slices. */
  if (*mode == MODE_DEFAULT && tri_config.processors == 1) *mode = MODE_INCREMENTAL;
}

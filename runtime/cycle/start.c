#include "cycle/start.h"

#include "barriers/barrier.h"
#include "barriers/card.h"
#include "barriers/dijkstra.h"
#include "barriers/hybrid.h"
#include "barriers/steele.h"
#include "barriers/yuasa.h"
#include "cycle/fork.h"
#include "cycle/idle.h"
#include "features/count.h"
#include "features/exposed.h"
#include "features/finalize.h"
#include "features/hashes.h"
#include "features/pins.h"
#include "features/relocate.h"
#include "features/variables.h"
#include "features/weak.h"
#include "inspect/statistics.h"
#include "inspect/verify.h"
#include "threads/globals.h"
#include "threads/register.h"
#include "threads/roots.h"

#include <stdio.h>

static const struct barrier *const barriers[] = {
    [TRI_BARRIER_CARD] = &tri_barrier_card,     [TRI_BARRIER_DIJKSTRA] = &tri_barrier_dijkstra,
    [TRI_BARRIER_STEELE] = &tri_barrier_steele, [TRI_BARRIER_YUASA] = &tri_barrier_yuasa,
    [TRI_BARRIER_HYBRID] = &tri_barrier_hybrid, [TRI_BARRIER_RC] = &tri_barrier_rc,
    [TRI_BARRIER_NONE] = &tri_barrier_none,
};

static uint32_t agreed; /* zero until a module attaches or the heap is made */
static char agreed_by[256];
static bool frozen;

static void start_once(void) {
  tri_config_start();
  tri_statistics_start();
  tri_fork_start();
  tri_idle_start();
  tri_roots_start();
}

void tri_start(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, start_once);
  tri_thread_attach();
}

static void adopt(uint32_t config, const char *module) {
  agreed = config;
  (void)snprintf(agreed_by, sizeof agreed_by, "%s", module);
  tri_config_adopt(config, barriers[TRI_CONFIG_BARRIER(config)]);
}

enum { DESCRIPTION = 96 };
static const char *describe(uint32_t config, char text[DESCRIPTION]) {
  (void)snprintf(
      text, DESCRIPTION, "barrier=%s refs=%s moving=%s cleaning=%s card-size=%u",
      barriers[TRI_CONFIG_BARRIER(config)]->name, TRI_CONFIG_TYPED(config) ? "typed" : "plain",
      TRI_CONFIG_MOVING(config) ? "on" : "off",
      TRI_CONFIG_CLEANING(config) ? "concurrent" : "pause", 1u << TRI_CONFIG_CARD_SHIFT(config));
  return text;
}

intptr_t tri_rt_attach_anywhere(uint32_t config, const char *module) {
  char ours[DESCRIPTION], theirs[DESCRIPTION];
  unsigned card_shift = TRI_CONFIG_CARD_SHIFT(config);
  if (!module) module = "a module";
  if (TRI_CONFIG_ABI(config) != TRI_ABI || TRI_CONFIG_BARRIER(config) >= LENGTH(barriers) ||
      card_shift < 6 || card_shift > 12)
    tri_refuse("%s was compiled for ABI %u (configuration %#x), but this runtime has ABI %d: "
               "recompile it",
               module, TRI_CONFIG_ABI(config), config, TRI_ABI);
  tri_config_start();
  tri_globals_add((uintptr_t)module);
  lock_heap();
  if (!agreed) adopt(config, module);
  if (config != agreed)
    tri_refuse("objects were compiled with options that disagree:\n  %s: %s\n  %s: %s", agreed_by,
               describe(agreed, ours), module, describe(config, theirs));
  tri_named_variables_changed();
  unlock_heap();
  tri_start(); /* it may call the program's own malloc, which needs the tables */
  return (intptr_t)tri_config.displacement;
}

void tri_attach(uint32_t config, const char *module) {
  if (!tri_rt_attach_anywhere(config, module)) return;
  tri_refuse("cannot map the barrier tables at %#x, where %s needs them: the place is taken, or "
             "the process holds a second copy of the runtime. Code that is compiled with -fPIC can "
             "do without it",
             TRI_KNOWN_TABLE, module ? module : "a module");
}

static void join_features(void) {
  if (tri_config.options.verify) tri_feature_join(&tri_verify_feature);
  tri_feature_join(&tri_pins_feature);
  tri_feature_join(&tri_finalize_feature);
  tri_feature_join(&tri_weak_feature);
  if (tri_config.moving) tri_feature_join(&tri_hashes_feature);
  if (tri_config.moving) tri_feature_join(&tri_relocate_feature);
  if (TRI_CONFIG_BARRIER(agreed) == TRI_BARRIER_RC) tri_feature_join(&tri_count_feature);
  tri_feature_join(&tri_exposed_feature); /* the counts must see that a dead object was exposed */
}

static void freeze(void) {
  frozen = true;
  if (!agreed)
    adopt(TRI_CONFIG(TRI_BARRIER_NONE, false, false, TRI_CLEANING_PAUSE, 9),
          "an allocation made before any instrumented code was loaded");
  tri_config_freeze();
  join_features();
  RUN_FEATURES(prepare, );
}

bool tri_start_heap(void) {
  if (LIKELY(tri_local.thread && spaces_exist())) return true;
  tri_start();
  lock_heap();
  if (!frozen) freeze();
  if (!spaces_exist() && tri_heap_create()) tri_spaces_create();
  unlock_heap();
  return spaces_exist();
}

/* GC_init, and how this layer joins the collector. A program need not call GC_init, and may assign
 * libgc's variables at any time, so the layer is always there. */
#include "boehm/events.h"
#include "boehm/procedures.h"
#include "boehm/pushing.h"
#include "boehm/settings.h"
#include "boehm/usage.h"
#include "cycle/alloc.h"
#include "threads/stacks.h"

#include <stdlib.h>
#include <unistd.h>

char *GC_stackbottom;
static char *first_bottom;
static bool is_started;

unsigned GC_get_version(void) {
  return GC_VERSION_MAJOR << 16 | GC_VERSION_MINOR << 8 | GC_VERSION_MICRO;
}

/* With the heap locked, on a registered thread. */
static void start(void) {
  if (is_started) return;
  tri_stack_keep_bottom_in((void **)&GC_stackbottom);
  first_bottom = GC_stackbottom;
  tri_settings_start();
  tri_usage_logs_cycles = secure_getenv("GC_PRINT_STATS");
  STORE(&is_started, true, RELAXED);
}

void GC_init(void) {
  tri_thread_register();
  lock_heap();
  start();
  unlock_heap();
}

int GC_is_init_called(void) { return LOAD(&is_started, RELAXED); }

static void prepare(void) {
  start();
  tri_settings_apply();
  tri_procedures_prepare();
}

static void begin(bool major) { (void)major, tri_settings_apply(); }

static bool has_assigned(void) {
  return tri_pushes_roots() || GC_get_on_heap_resize() ||
         LOAD(&GC_stackbottom, RELAXED) != first_bottom;
}

static void notice_assignments(void) {
  if (has_assigned()) tri_events_join();
}

static const struct feature feature = {.prepare = prepare,
                                       .begin = begin,
                                       .end = tri_usage_end_cycle,
                                       .poll = notice_assignments,
                                       .forbids_idle = has_assigned};

static void *ask_for_memory(size_t size) {
  GC_oom_func function = GC_get_oom_fn();
  return function ? function(size) : NULL;
}

/* Before any constructor of the program's can allocate. Such a priority is reserved, for this. */
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wprio-ctor-dtor"
#endif
__attribute__((constructor(TRI_ATTACH_PRIORITY))) static void join(void) {
  tri_out_of_memory = ask_for_memory;
  lock_heap();
  tri_feature_join(&feature);
  tri_feature_join(&tri_pushing_feature);
  unlock_heap();
}

void tri_rt_preinit(char **environment) {
  tri_config_reserve_tables();
  if (!environ) environ = environment; /* as libc's constructor will */
  join();
}

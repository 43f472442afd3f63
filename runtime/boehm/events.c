#include "boehm/events.h"

#include "base/unwind.h"
#include "boehm/pushing.h"
#include "boehm/settings.h"
#include "cycle/cycle.h"
#include "heap/heap.h"
#include "include/gc/gc_mark.h"

static GC_start_callback_proc start_callback;
static GC_on_collection_event_proc on_event;
GC_on_heap_resize_proc GC_on_heap_resize;

void GC_set_start_callback(GC_start_callback_proc function) {
  STORE(&start_callback, function, RELAXED);
  tri_settings_allow_start_up();
  tri_events_join();
}

void GC_set_push_other_roots(GC_push_other_roots_proc procedure) {
  STORE(&GC_push_other_roots, procedure, RELAXED);
  tri_settings_allow_start_up();
  tri_events_join();
}

GC_start_callback_proc GC_get_start_callback(void) { return LOAD(&start_callback, RELAXED); }
GC_on_collection_event_proc GC_get_on_collection_event(void) { return LOAD(&on_event, RELAXED); }
GC_on_heap_resize_proc GC_get_on_heap_resize(void) { return LOAD(&GC_on_heap_resize, RELAXED); }

void GC_set_on_collection_event(GC_on_collection_event_proc function) {
  STORE(&on_event, function, RELAXED);
  tri_events_join();
}

void GC_set_on_heap_resize(GC_on_heap_resize_proc function) {
  STORE(&GC_on_heap_resize, function, RELAXED);
  tri_events_join();
}

static void announce(GC_EventType first, GC_EventType last) {
  GC_on_collection_event_proc function = GC_get_on_collection_event();
  for (GC_EventType event = first; function && event <= last; event++) function(event);
}

/* A program may hold a lock from a collection's first event to its last, or count its starts. One
 * that pushes roots uses the start callback for a lock, which it gives up in the same pause. */
static bool needs_one_pause(void) {
  bool is_watched =
      GC_get_on_collection_event() || (GC_get_start_callback() && !tri_pushes_roots());
  return is_watched && tri_config.options.mode != MODE_CONCURRENT;
}

/* The last event of the running cycle that was sent, of those that come once. Its procedure may
 * have been set after it began. The cycle lock guards this. */
static GC_EventType reached = GC_EVENT_END;

static void advance(GC_EventType from, GC_EventType to) {
  if (reached != from || !GC_get_on_collection_event()) return;
  reached = to;
  announce(to, to);
}

/* The start callback may empty a table that is not scanned, or take a lock until roots are pushed.
 * So it runs before every pause, since any may end the cycle. */
static void announce_pause(void *unused) {
  (void)unused;
  GC_start_callback_proc callback = GC_get_start_callback();
  if (!is_marking()) reached = GC_EVENT_END;
  advance(GC_EVENT_END, GC_EVENT_START);
  if (callback) callback();
  announce(GC_EVENT_PRE_STOP_WORLD, GC_EVENT_PRE_STOP_WORLD);
}

static void announce_resumption(void *last) {
  static size_t announced_size;
  GC_on_heap_resize_proc on_resize = GC_get_on_heap_resize();
  announce(GC_EVENT_POST_START_WORLD, GC_EVENT_POST_START_WORLD);
  if (last) announce(GC_EVENT_RECLAIM_START, GC_EVENT_END);
  if (on_resize && GC_get_heap_size() > announced_size)
    on_resize(announced_size = GC_get_heap_size());
}

static void unlock(void *unused) { (void)unused, tri_cycle_unlock(); }

static void before_pause(void) { tri_protect(announce_pause, unlock, NULL); }
static void after_pause(bool last) {
  tri_protect(announce_resumption, unlock, (void *)(uintptr_t)last);
}

/* Roots are pushed before any stack is scanned, since the procedure may set their bottoms. */
static void stopped(void) {
  announce(GC_EVENT_POST_STOP_WORLD, GC_EVENT_POST_STOP_WORLD);
  advance(GC_EVENT_START, GC_EVENT_MARK_START);
  tri_push_roots();
}

static void marked(void) { announce(GC_EVENT_MARK_END, GC_EVENT_MARK_END); }
static void resuming(void) { announce(GC_EVENT_PRE_START_WORLD, GC_EVENT_PRE_START_WORLD); }

static bool forbids_idle(void) { return true; }

static const struct feature feature = {.before_pause = before_pause,
                                       .after_pause = after_pause,
                                       .stopped = stopped,
                                       .marked = marked,
                                       .resuming = resuming,
                                       .forbids_idle = forbids_idle,
                                       .needs_one_pause = needs_one_pause};
static bool has_joined;

void tri_events_join(void) {
  if (LIKELY(LOAD(&has_joined, RELAXED))) return;
  lock_heap();
  tri_feature_join(&feature);
  STORE(&has_joined, true, RELAXED);
  unlock_heap();
}

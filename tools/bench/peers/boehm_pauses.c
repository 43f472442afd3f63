/* Linked into Boehm's programs, to time its collections. Its lazy sweeping is not counted. */
#include <gc.h>

#include "../programs/histogram.h"

static Histogram pauses;

static void on_event(GC_EventType event) {
  static uint64_t start;
  if (event == GC_EVENT_START) start = now_ns();
  if (event == GC_EVENT_END) histogram_add(&pauses, now_ns() - start);
}

__attribute__((constructor)) static void watch(void) { GC_set_on_collection_event(on_event); }

/* An incremental collection's slices raise no events, so its pauses are unknown. */
__attribute__((destructor)) static void report(void) {
  if (!GC_is_incremental_mode()) histogram_print(&pauses, "pause");
}

#include "mark/mark.h"

#include "base/os.h"
#include "heap/cards.h"
#include "mark/deferred.h"

enum {
  CAPACITY = 1 << 17, /* of the work list; what does not fit becomes pending cards */
  STRIDE = 4096,      /* words between looks at the clock */
};

static void defer(struct marker *marker, struct span span) {
  (void)marker;
  tri_cards_defer(span.start, span.end);
}

struct marker tri_marker = {.overflow = defer};
static size_t work;

size_t tri_mark_work(void) { return LOAD(&work, RELAXED); }

void tri_mark_report(struct marker *marker, struct budget *budget) {
  add_marked_bytes(marker->bytes);
  FETCH_ADD(&work, marker->work, RELAXED);
  budget->words -= MIN(budget->words, marker->work);
  budget->at_least -= MIN(budget->at_least, marker->work);
  marker->bytes = marker->work = 0;
  if (!budget->at_least && budget->deadline != FOREVER && tri_os_now() > budget->deadline)
    budget->words = 0;
}

void tri_mark_watch(int change) { tri_scan_watch(change); }

void tri_mark_begin(bool major) {
  if (!tri_marker.list) tri_marker_create(&tri_marker, CAPACITY);
  tri_scan_begin(major);
  if (!major) return;
  tri_heap.marks = tri_heap.spare;
  STORE(&tri_heap.marked, 0, RELAXED);
}

void tri_mark_discard(void) {
  tri_marker.bottom = tri_marker.top = tri_marker.list;
  tri_cards_discard();
  tri_deferred_discard();
}

void tri_mark_abandon(void) {
  tri_mark_discard();
  if (tri_heap.marks == tri_heap.finished) return;
  tri_os_release((uintptr_t)tri_heap.marks, align_up(block_count() * MAX_CELLS / 8, 64 * KIB));
  tri_heap.marks = tri_heap.finished;
}

enum root_target tri_mark_root(uintptr_t word, struct cell *cell) {
  return tri_scan_target(&tri_marker, word, false, cell);
}
void tri_mark_exact(uintptr_t word) { tri_scan_target(&tri_marker, word, true, &(struct cell){0}); }
void tri_mark_ambiguous(uintptr_t word) { tri_scan_word(&tri_marker, 0, word, false); }

void tri_mark_uncounted(uintptr_t word) {
  if (tri_mark_requests.pins_uncounted) tri_mark_ambiguous(word);
}

bool tri_mark_scan(uintptr_t start, uintptr_t end) {
  return tri_scan_span(&tri_marker, start, end);
}
void tri_mark_requeue(uintptr_t start, uintptr_t end) { tri_scan_requeue(&tri_marker, start, end); }

bool tri_mark_has_gray(void) {
  return gray_count(&tri_marker) || tri_cards_are_pending() || tri_deferred_is_pending();
}

static bool rescan_some(void) {
  if (tri_deferred_requeue_some(tri_mark_requeue)) return true;
  if (!tri_cards_are_pending()) return false;
  tri_cards_scan(tri_cards_take(), tri_mark_scan);
  return true;
}

/* Rescans go first, so that an object is not scanned for its mark and then for its card. */
bool tri_mark_drain(struct budget *budget) {
  tri_mark_report(&tri_marker, &UNLIMITED);
  while (tri_mark_has_gray()) {
    size_t goal = MIN(budget->words, STRIDE);
    if (!goal) return false;
    while (tri_marker.work < goal && gray_count(&tri_marker) < STRIDE && rescan_some())
      tri_marker.work += OBJECT_COST;
    tri_scan_gray(&tri_marker, goal);
    tri_mark_report(&tri_marker, budget);
  }
  return true;
}

bool tri_mark_to_fixed_point(struct budget *budget) {
  for (size_t before = SIZE_MAX; tri_mark_drain(budget);) {
    if (before == marked_bytes()) return true;
    before = marked_bytes();
    FOR_EACH_FEATURE (feature, trace) {
      if (!feature->trace(budget)) return false;
    }
  }
  return false;
}

void tri_mark_visit_gray(span_visitor *visit) {
  for (struct span *item = tri_marker.bottom; item < tri_marker.top; item++)
    visit(item->start, item->end);
  tri_cards_visit_pending(visit);
  tri_deferred_visit_pending(visit);
  RUN_FEATURES(visit_gray, visit);
}

#include "cycle/prefault.h"

#include "cycle/pacer.h"
#include "heap/heap.h"

#define LEAST_HEAP (4 * MIB) /* a smaller one is not worth a thread */
/* What is resident before it is needed is this part of the heap, within these bounds. */
#define LEAD_PARTS 16
#define LEAST_LEAD (2 * HUGE_PAGE)
#define MOST_LEAD (16 * MIB)
#define BRAKE 1.5 /* with no lead left, a page is admitted in this many times its fault */
#define SLOW_FAULT (300 * MICROSECOND) /* a quicker one is not worth waiting to avoid */

/* Offsets in the heap. A stale value only costs a fault. */
static size_t planned_at, wanted, touched, admitted;
static uint64_t fault_time, last_turn;
static bool faulting; /* the page below `touched` is not ready yet */

/* The program may be faulting on the page at the heap's end already. */
static size_t next_page(void) {
  return MAX(LOAD(&touched, RELAXED), align_up(heap_extent(), HUGE_PAGE));
}

bool tri_prefault_is_due(void) { return next_page() < LOAD(&wanted, RELAXED); }

static size_t lead_for(size_t extent) {
  return MIN(MAX(extent / LEAD_PARTS, LEAST_LEAD), MOST_LEAD);
}

/* A heap that grows has no free block left, so it will go on growing until a cycle ends. */
bool tri_prefault_plan(void) {
  size_t extent = heap_extent();
  if (LIKELY(extent == LOAD(&planned_at, RELAXED)) || extent < LEAST_HEAP) return false;
  STORE(&planned_at, extent, RELAXED);
  size_t lead = MIN(lead_for(extent), tri_pacer_is_large() ? SIZE_MAX : tri_pacer_room());
  size_t limit = align_down(LOAD(&tri_heap.limit, RELAXED), HUGE_PAGE);
  STORE(&wanted, MIN(extent + lead, limit), RELAXED);
  return tri_prefault_is_due();
}

#if __has_attribute(disable_sanitizer_instrumentation)
#define UNSEEN_BY_SANITIZERS __attribute__((disable_sanitizer_instrumentation))
#else
#define UNSEEN_BY_SANITIZERS
#endif

/* The page may have come into use meanwhile, so the write must change nothing. */
UNSEEN_BY_SANITIZERS static void touch(uintptr_t start, size_t size) {
  for (size_t done = 0; done < size; done += tri_os_page_size())
    CAS((volatile uintptr_t *)(start + done), &(uintptr_t){0}, 0, ACQUIRE);
}

void tri_prefault_step(void) {
  size_t page = next_page();
  STORE(&touched, page + HUGE_PAGE, RELAXED);
  STORE(&faulting, true, RELAXED);
  /* If the program had to map more, it would wait for the fault below to end. */
  lock_heap();
  bool mapped = tri_heap_map(page + HUGE_PAGE);
  uint64_t *tables[] = {tri_heap.finished, tri_heap.spare};
  unlock_heap();
  uint64_t start = tri_os_now();
  if (mapped) touch(tri_heap.base + page, HUGE_PAGE);
  /* Marking would meet these faults hundreds at a time. */
  for (size_t i = 0; mapped && i < LENGTH(tables); i++)
    touch((uintptr_t)bitmap_of(tables[i], page / BLOCK_SIZE), HUGE_PAGE / TRI_GRANULE / 8);
  uint64_t before = LOAD(&fault_time, RELAXED),
           time = MIN(tri_os_now() - start, 2 * before + 4 * SLOW_FAULT);
  STORE(&fault_time, (before + time) / 2, RELAXED);
  STORE(&faulting, false, RELAXED);
}

bool tri_prefault_is_busy(void) { return LOAD(&faulting, RELAXED); }
void tri_prefault_after_fork(void) { faulting = false; }

/* The delay grows as the lead shrinks, so the program settles at the pace of the faults.
 * A small heap has few faults in all, and grows faster if the program takes its share. */
uint64_t tri_prefault_admit(size_t size) {
  uint64_t cost = LOAD(&fault_time, RELAXED);
  if (cost < SLOW_FAULT || !tri_prefault_is_busy() || !tri_pacer_is_large()) return 0;
  size_t extent = heap_extent(), before = __atomic_exchange_n(&admitted, extent, __ATOMIC_RELAXED);
  size_t lead = LOAD(&touched, RELAXED) - MIN(extent, LOAD(&touched, RELAXED));
  if (extent <= before || lead >= lead_for(extent) || size >= HUGE_PAGE) return 0;
  double pages = (double)MIN(extent - before, HUGE_PAGE / 8) / HUGE_PAGE;
  double used_up = (double)(lead_for(extent) - lead) / (double)(lead_for(extent) - HUGE_PAGE);
  uint64_t delay = (uint64_t)(pages * (double)cost * BRAKE * used_up);
  uint64_t turn = MAX(LOAD(&last_turn, RELAXED) + delay, tri_os_now());
  STORE(&last_turn, turn, RELAXED);
  return turn;
}

#include "cycle/prefault.h"

#include "cycle/pacer.h"
#include "heap/heap.h"

#define LEAST_HEAP (4 * MIB)     /* a smaller one is not worth a thread */
#define LEAD (8 * MIB)           /* the most that is resident before it is needed */
#define BRAKE (50 * MICROSECOND) /* for each block */

/* Offsets in the heap. A stale value only costs a fault. */
static size_t planned_at, wanted, touched;
static uint32_t faulting; /* the page below `touched` is not ready yet */

/* The program may be faulting on the page at the heap's end already. */
static size_t next_page(void) {
  return MAX(LOAD(&touched, RELAXED), align_up(heap_extent(), HUGE_PAGE));
}

bool tri_prefault_is_due(void) { return next_page() < LOAD(&wanted, RELAXED); }

/* A heap that grows has no free block left, so it will go on growing until a cycle ends. */
bool tri_prefault_plan(void) {
  size_t extent = heap_extent();
  if (LIKELY(extent == LOAD(&planned_at, RELAXED)) || extent < LEAST_HEAP) return false;
  STORE(&planned_at, extent, RELAXED);
  size_t lead = tri_pacer_is_large() ? LEAD : MIN(LEAD, tri_pacer_room());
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
  if (mapped) touch(tri_heap.base + page, HUGE_PAGE);
  /* Marking would meet these faults hundreds at a time. */
  for (size_t i = 0; mapped && i < LENGTH(tables); i++)
    touch((uintptr_t)bitmap_of(tables[i], page / BLOCK_SIZE), HUGE_PAGE / TRI_GRANULE / 8);
  STORE(&faulting, false, RELAXED);
  tri_os_wake(&faulting);
}

bool tri_prefault_is_busy(void) { return LOAD(&faulting, RELAXED); }
void tri_prefault_after_fork(void) { faulting = false; }

/* A small heap has few faults in all, and grows faster if the program takes its share of them. */
bool tri_prefault_is_close(void) {
  return tri_prefault_is_busy() && tri_pacer_is_large() &&
         heap_extent() + 2 * HUGE_PAGE > LOAD(&touched, RELAXED) && !LOAD(&tri_heap.idle, RELAXED);
}

void tri_prefault_wait(void) { tri_os_wait(&faulting, true, BRAKE); }

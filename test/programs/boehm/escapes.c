// Leaving a callback by longjmp ends nothing but that call; and finalizers get their own addresses.
// RUN: %compare_with_boehm
#include "../process/Inputs/check.h"

#include <gc.h>
#include <setjmp.h>

enum { MANY = 100 };
static jmp_buf way_out;
static long finalized, aligned;

static void leave(void *object, void *data) {
  (void)object, (void)data, finalized++, longjmp(way_out, 1);
}
static void *leave_lock(void *data) { (void)data, longjmp(way_out, 1); }
static void count_aligned(void *object, void *data) {
  (void)data;
  aligned += (uintptr_t)object % 256 == 0 ? 1 : -MANY;
}

NOINLINE static void abandon(void) {
  for (long i = 0; i < MANY; i++) GC_REGISTER_FINALIZER(GC_MALLOC(24), leave, NULL, NULL, NULL);
}

// Programs that are older than libgc's function have their own.
char *GC_strdup(const char *text) { return strcpy(GC_MALLOC_ATOMIC(strlen(text) + 1), "own"); }

int main(void) {
  GC_INIT();
  abandon();
  for (volatile int round = 0; round < 4 * MANY; round++)
    if (!setjmp(way_out)) GC_gcollect();

  GC_word before = GC_get_gc_no();
  if (!setjmp(way_out)) GC_call_with_alloc_lock(leave_lock, NULL);
  for (long i = 0; i < MANY; i++)
    GC_REGISTER_FINALIZER(GC_memalign(256, 40), count_aligned, NULL, NULL, NULL);
  if (!setjmp(way_out)) GC_gcollect(), GC_gcollect();
  printf("collections went on: %d\n", GC_get_gc_no() > before);
  CHECK(aligned >= 0);
#ifdef TRICOLOR_H // libgc takes the finalizers that were left to be still running
  CHECK(finalized > MANY * 9 / 10 && aligned > MANY * 9 / 10);
#endif
  puts(GC_strdup("libgc's"));
}

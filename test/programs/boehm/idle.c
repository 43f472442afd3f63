// libgc never collects while a program sleeps, so a program that could tell gets no collection
// then.
// RUN: %tricc -O2 %s -o %t && env TRICOLOR_OPTIONS=mode=concurrent %run %t
#include "../core/Inputs/check.h"

#include <gc.h>
#include <gc/gc_disclaim.h>
#include <gc/gc_mark.h>
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>
#include <tricolor.h>
#include <unistd.h>

enum { CELLS = 1 << 15, SIZE = 1000 };
static void *volatile spike[CELLS];

static void finalize(void *object, void *data) { (void)object, (void)data; }
static void push_roots(void) {}

static void use(const char *what) {
  static void *link;
  static const struct GC_finalizer_closure closure = {finalize, NULL};
  if (!strcmp(what, "link")) GC_general_register_disappearing_link(&link, spike[0]);
  if (!strcmp(what, "finalizer")) GC_register_finalizer(spike[0], finalize, NULL, NULL, NULL);
  if (!strcmp(what, "disclaim")) GC_init_finalized_malloc(), GC_finalized_malloc(8, &closure);
  if (!strcmp(what, "roots")) GC_push_other_roots = push_roots;
}

static bool is_collected_asleep(const char *what, int tenths) {
  for (int i = 0; i < CELLS; i++) spike[i] = GC_MALLOC(SIZE);
  use(what);
  uint64_t cycles = tri_stat("cycles_major");
  while (tenths-- && tri_stat("cycles_major") == cycles) usleep(100000);
  return tri_stat("cycles_major") != cycles;
}

/* The bound for a plain program is only so that a failure ends. */
int main(void) {
  static const char *const uses[] = {"link", "finalizer", "disclaim", "roots"};
  for (size_t i = 0; i < sizeof uses / sizeof *uses; i++) {
    if (fork() != 0) continue;
    require(!is_collected_asleep(uses[i], 40));
    return 0;
  }
  require(is_collected_asleep("plain", 1000));
  for (int status; wait(&status) > 0;) require(status == 0);
  return 0;
}

// The stats and trace files are JSON, and their numbers are those of this program.
// RUN: %tricc -O2 -g --tri-count=on %s -o %t
// RUN: env TRICOLOR_OPTIONS=stats=%t.stats,trace=%t.trace %run %t
// RUN: %python %S/Inputs/stats.py %t.stats 'cycles_major >= 2' 'cycles_minor >= 1' \
// RUN:   '0 < pause_p99_us <= pause_max_us <= pause_total_us' 'pauses >= cycles_major' \
// RUN:   '0 <= cards_useless <= cards_scanned > 0' 'bytes_moved == 0' 'bytes_allocated >= 64e6' \
// RUN:   'barriers_executed == sum(site["count"] for site in sites)' \
// RUN:   '[s["count"] for s in sites if s["function"] == "store"] == [1000000]' \
// RUN:   'all(s["file"].endswith("odd \"name\"\\\t.c") for s in sites if s["function"] == "store")'
// RUN: %python %S/Inputs/stats.py %t.trace 'all({"name", "ph", "pid"} <= set(e) for e in traceEvents)' \
// RUN:   'any(e["ph"] == "X" and e["dur"] >= 0 for e in traceEvents)' \
// RUN:   'any(e["ph"] == "C" for e in traceEvents)'
#include "Inputs/check.h"
#include <tricolor.h>

NOINLINE void store(void **slot, void *value);

int main(void) {
  static void **volatile old;
  old = tri_alloc(sizeof *old);
  tri_collect();
  for (int i = 0; i < 1000000; i++) store(old, tri_alloc(64));
  tri_collect();
  require(tri_stat("cycles_major") >= 2);
  require(tri_stat("no such key") == UINT64_MAX);
}

#line 1 "odd \"name\"\\\t.c"
void store(void **slot, void *value) { *slot = value; }

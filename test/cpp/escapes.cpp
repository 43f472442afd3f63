// Finalizers go on running after one has thrown, from a collection or from an allocation.
// RUN: %prefix/bin/tricolor-c++ -O2 %s -lgctba -o %t && env TRICOLOR_OPTIONS=verify=1 %t
#include "Inputs/cell.h"

static long finalized;

static void refuse(void *, void *) { throw ++finalized; }
static void *refuse_with_lock(void *) { throw 0L; }

[[gnu::noinline]] static void abandon_one() { new (UseGC, refuse) long; }

int main() {
  long caught = 0;
  for (int i = 0; i < 20; i++) {
    try {
      abandon_one();
      i % 2 ? GC_gcollect() : make_garbage(200000);
    } catch (long) {
      caught++;
    }
  }
  CHECK(caught == finalized && caught >= 15);

  try {
    GC_call_with_alloc_lock(refuse_with_lock, nullptr);
  } catch (long) {
    caught = 0;
  }
  CHECK(!caught);
  GC_set_finalize_on_demand(1);
  GC_word before = GC_get_gc_no();
  GC_gcollect();
  CHECK(GC_get_gc_no() > before);
}

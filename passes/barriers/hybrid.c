/* barrier=hybrid: yuasa's barrier and dijkstra's, behind one test of the flag. */
#include "analysis/barrier.h"
#include "analysis/plan.h"
#include "barriers/kinds.h"
#include "lower/emit.h"
#include "support/pass.h"

static void shade_both(struct plan *plan, const struct write *write) {
  yuasa_barrier.shade_before(plan, write);
  dijkstra_barrier.shade_before(plan, write);
}

static void shade_slots(struct pass *pass, const struct span *spans, size_t count,
                        LLVMValueRef next) {
  dijkstra_barrier.after_writes(pass, spans, count, next);
}

const struct barrier hybrid_barrier = {.shades_old = true,
                                       .shades_new = true,
                                       .shade_before = shade_both,
                                       .after_writes = shade_slots};

/* barrier=dijkstra: shades the new value.
 *
 *     if (marking) shade(s);  d->f = s
 *
 * The flag changes only in a pause, and a pause may land anywhere here. One that starts a cycle
 * after the test finds s in a register, and shades it as a root. A value that is in no register,
 * such as a copy's, is shaded in its slot afterwards. */
#include "analysis/barrier.h"
#include "analysis/plan.h"
#include "barriers/kinds.h"
#include "lower/emit.h"
#include "lower/fences.h"
#include "lower/shades.h"
#include "support/pass.h"

static void shade_new(struct plan *plan, const struct write *write) {
  for (unsigned i = 0; shades_by_value(plan, write) && i < whole_words(plan, write); i++)
    emit_shade(plan->pass, emit_word_of(plan->pass, write_value(write), i));
}

static void shade_slots(struct pass *pass, const struct span *spans, size_t count,
                        LLVMValueRef next) {
  emit_fence(pass, FENCE_COMPILER);
  emit_if_marking(pass, next);
  for (size_t i = 0; i < count; i++) emit_shade_span(pass, spans[i]);
}

const struct barrier dijkstra_barrier = {
    .shades_new = true, .shade_before = shade_new, .after_writes = shade_slots};

/* barrier=steele: makes the object that is written gray again.
 *
 *     p = opaque(d);  p->f = s;  if (marking) { fence; regray(p); }
 *
 * A pause that ends a cycle before the test finds p held, and scans s.
 *
 * Only this barrier reads a colour. The marker does "blacken; fence; scan", so with a fence of ours
 * between the write and that read, either it sees s or we see black. */
#include "analysis/barrier.h"
#include "barriers/kinds.h"
#include "lower/emit.h"
#include "lower/fences.h"
#include "lower/shades.h"
#include "support/pass.h"

static void regray(struct pass *pass, const struct span *spans, size_t count, LLVMValueRef next) {
  emit_fence(pass, FENCE_COMPILER);
  emit_if_marking(pass, next);
  emit_fence(pass, FENCE_STORE_LOAD);
  for (size_t i = 0; i < count; i++) emit_regray(pass, spans[i]);
}

const struct barrier steele_barrier = {.regrays = true, .after_writes = regray};

/* barrier=yuasa: shades the value that is overwritten.
 *
 *     p = opaque(d);  if (marking) shade(p->f);  p->f = s
 *
 * The flag changes only in a pause, and a pause may land anywhere here. One that starts a cycle
 * after the test finds p held, and scans the old value at once. */
#include "analysis/barrier.h"
#include "analysis/plan.h"
#include "analysis/rules.h"
#include "barriers/kinds.h"
#include "lower/emit.h"
#include "lower/shades.h"
#include "support/pass.h"

static void shade_old(struct plan *plan, const struct write *write) {
  if (write->deletion != RULE_KEPT) return;
  struct pass *pass = plan->pass;
  unsigned words = whole_words(plan, write);
  struct span span = span_of(pass, write);
  if (!words) emit_shade_span(pass, span);
  for (unsigned i = 0; i < words; i++) emit_shade(pass, emit_load_word(pass, span.start, i));
}

const struct barrier yuasa_barrier = {.shades_old = true, .shade_before = shade_old};

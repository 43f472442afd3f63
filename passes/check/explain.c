/* Says what became of each barrier, in remarks and in the printers' listings. */
#include "check/explain.h"

#include <stdio.h>

#include "analysis/colour.h"
#include "analysis/find.h"
#include "analysis/may_be_black.h"
#include "analysis/plan.h"
#include "analysis/rules.h"
#include "analysis/values.h"
#include "barriers/kinds.h"
#include "coalesce/coalesce.h"
#include "support/allocators.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/pass.h"
#include "support/references.h"
#include "support/solver.h"

struct explanation {
  const char *name, *reason;
};

static struct explanation why_black(struct plan *plan, const struct write *write) {
  LLVMValueRef base = base_object(write->anchor, false);
  struct allocation allocation;
  if (is_allocation(plan->pass, base, &allocation)) {
    if (!(gray_places(plan) & PLACE_FRESH))
      return (struct explanation){"new-object",
                                  "the collector may already have blackened this new object"};
    if (map_get(&plan->setjmps, owner_of(base)))
      return (struct explanation){"setjmp", "the object may have aged before a longjmp came back"};
    return (struct explanation){"large-object",
                                "the new object may be too large to be scanned again whole"};
  }
  if (LLVMIsAAllocaInst(base) || LLVMIsAGlobalValue(base))
    return (struct explanation){"root", "the contract does not say that roots are scanned again"};
  if (LLVMIsAArgument(base))
    return (struct explanation){"parameter",
                                "the object comes from a caller, and may be old or black"};
  if (LLVMIsALoadInst(base))
    return (struct explanation){"loaded",
                                "the object was loaded from memory, and may be old or black"};
  if (ir_is_call(base))
    return (struct explanation){"call-result",
                                "the object comes from a call that may return an old one"};
  return (struct explanation){"may-be-black", "on some path the object may be old or black"};
}

static struct explanation why_kept(struct plan *plan, const struct write *write) {
  if (!plan->pass->options.elide) return (struct explanation){"elide-off", "the analysis is off"};
  if (write->insertion == RULE_KEPT) return why_black(plan, write);
  if (write->deletion == RULE_KEPT)
    return (struct explanation){"old-value",
                                "the slot may hold the last reference to a white object"};
  return (struct explanation){"counted", "the slot may be a reference whose targets are counted"};
}

static void explain_kept(struct plan *plan, const struct write *write) {
  struct explanation kept = why_kept(plan, write);
  bool lost_insertion = write->insertion > RULE_KEPT;
  enum rule removed = lost_insertion ? write->insertion : write->deletion;
  char reason[512];
  if (removed > RULE_KEPT)
    (void)snprintf(reason, sizeof reason, "%s; the %s half is removed (%s): %s", kept.reason,
                   lost_insertion ? "insertion" : "deletion", rule_name(removed),
                   rule_reason(removed));
  pass_remark(plan->pass, write->instruction, ACCESS_WRITE, OUTCOME_KEPT, kept.name,
              removed > RULE_KEPT ? reason : kept.reason);
}

void explain_write(struct plan *plan, const struct write *write) {
  if (!plan->pass->wants_remarks) return;
  enum rule rule = write->insertion == RULE_ABSENT ? write->deletion : write->insertion;
  if (write->joins_previous)
    pass_remark(plan->pass, write->instruction, ACCESS_WRITE, OUTCOME_MERGED, "neighbour",
                "it shares its test and fence with the write before it");
  else if (has_barrier(write) || write->counts)
    explain_kept(plan, write);
  else if (rule == RULE_EXPOSED)
    pass_remark(plan->pass, write->instruction, ACCESS_WRITE, OUTCOME_KEPT, rule_name(rule),
                rule_reason(rule));
  else
    pass_remark(plan->pass, write->instruction, ACCESS_WRITE,
                rule >= RULE_HOISTED ? OUTCOME_MERGED : OUTCOME_REMOVED, rule_name(rule),
                rule_reason(rule));
}

/* ---- The printers write to standard error, as LLVM's own do. */

static void print_value(LLVMValueRef value) {
  char *text = LLVMPrintValueToString(value);
  (void)fprintf(stderr, "%s%s  ;", LLVMIsAArgument(value) ? "  " : "", text);
  LLVMDisposeMessage(text);
}

static void print_verdict(const char *half, enum rule rule) {
  if (rule != RULE_ABSENT)
    (void)fprintf(stderr, " %s=%s", half, rule == RULE_KEPT ? "kept" : rule_name(rule));
}

static void print_write(const struct write *write) {
  static const char *const kinds[] = {"store", "exchange", "update",  "copy",
                                      "fill",  "lanes",    "foreign", "unknown"};
  print_value(write->instruction);
  (void)fprintf(stderr, " %s", kinds[write->kind]);
  if (write->size) (void)fprintf(stderr, " size=%llu", (unsigned long long)write->size);
  print_verdict("deletion", write->deletion);
  print_verdict("insertion", write->insertion);
  (void)fprintf(stderr, "%s%s\n", write->counts ? " counts" : "",
                write->joins_previous ? " merged" : "");
}

static void print_value_colours(struct plan *plan, LLVMValueRef value) {
  LLVMTypeRef type = LLVMTypeOf(value);
  if (!LLVMTypeIsSized(type) || lane_bits(plan->pass, type) < 8) return;
  unsigned colours = solve(&plan->values, value);
  unsigned places = ir_is_pointer(value) ? solve(&plan->destinations, value) : 0;
  print_value(value);
  (void)fprintf(stderr, "%s%s%s%s%s%s\n", may_be_black(plan, places) ? " may_be_black" : "",
                colours & (VALUE_ANY | VALUE_FRESH) ? " may_be_white" : " no_reference",
                colours & (VALUE_SPLIT | VALUE_COPIED) ? " may_be_piece" : "",
                places & PLACE_FRESH ? " fresh" : "", places & PLACE_ROOT ? " root" : "",
                places & PLACE_LEAF ? " leaf" : "");
}

static void print_plan(struct plan *plan, bool with_colours) {
  size_t next = 0;
  EACH_FUNCTION (function, plan->pass) {
    (void)fprintf(stderr, "function %s\n", ir_name(function));
    for (unsigned i = 0; with_colours && i < LLVMCountParams(function); i++)
      print_value_colours(plan, LLVMGetParam(function, i));
    EACH_BLOCK (block, function) {
      EACH_INSTRUCTION (instruction, block) {
        if (with_colours) print_value_colours(plan, instruction);
        while (next < plan->writes.count && plan->writes.items[next].instruction == instruction)
          print_write(&plan->writes.items[next++]);
      }
    }
  }
}

static void print_after(struct pass *pass, bool colours, bool coalesces) {
  struct plan plan;
  plan_begin(&plan, pass, barrier_of(&pass->options));
  find_writes(&plan);
  if (colours) colour_writes(&plan);
  if (coalesces) coalesce_writes(&plan);
  print_plan(&plan, colours && !coalesces);
  plan_end(&plan);
}

void print_writes(struct pass *pass) { print_after(pass, false, false); }
void print_colours(struct pass *pass) { print_after(pass, true, false); }
void print_coalesced(struct pass *pass) { print_after(pass, true, true); }

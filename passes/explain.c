/* Says what became of each barrier, in remarks and in the printers' listings. */
#include <stdio.h>

#include "plan.h"
#include "stages.h"

struct explanation {
  const char *name, *reason;
};

// clang-format off
static const struct explanation rules[] = {
    [RULE_ABSENT] = {"", ""},
    [RULE_KEPT] = {"", ""},
    [RULE_OPTED_OUT] = {"opted-out", "the write or its function is marked as having no barriers"},
    [RULE_ROOT_SLOT] = {"root-slot", "the slot is on the stack or in a global, which a pause scans"},
    [RULE_LEAF_DESTINATION] = {"leaf-destination", "the object is never scanned"},
    [RULE_NO_REFERENCE] = {"no-reference", "the value cannot be a reference, or a piece of one"},
    [RULE_DATA_FIELD] = {"no-reference", "the slot's type holds no reference"},
    [RULE_SELF_REFERENCE] = {"same-target", "the value points into the object that is written"},
    [RULE_SAME_TARGET] = {"same-target", "the slot only steps forward in the object it pointed into"},
    [RULE_FRESH_DESTINATION] = {"fresh-destination",
        "this thread has held the object since allocating it, so the next pause scans it"},
    [RULE_UNPUBLISHED] = {"fresh-destination",
        "the object is new, has not escaped, and no safepoint has passed"},
    [RULE_FRESH_VALUE] = {"fresh-value", "this thread allocated the value, so it is not white"},
    [RULE_PRE_NULL] = {"pre-null", "the object is new, and nothing has yet written this slot"},
    [RULE_ALREADY_GRAY] = {"already-gray",
        "on every path the object's card was marked, and the object has been held since"},
    [RULE_HOISTED] = {"hoisted", "one mark, before the loop or branch, serves the object's writes"},
    [RULE_RANGE] = {"range", "one barrier outside the loop covers all that the loop writes"},
};
// clang-format on

const char *rule_name(enum rule rule) { return rules[rule].name; }

static struct explanation why_black(struct plan *plan, const struct write *write) {
  LLVMValueRef base = base_object(write->anchor, false);
  struct allocation allocation;
  if (is_allocation(plan, base, &allocation)) {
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
                   lost_insertion ? "insertion" : "deletion", rules[removed].name,
                   rules[removed].reason);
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
  else
    pass_remark(plan->pass, write->instruction, ACCESS_WRITE,
                rule >= RULE_HOISTED ? OUTCOME_MERGED : OUTCOME_REMOVED, rules[rule].name,
                rules[rule].reason);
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
  (void)fprintf(stderr, "%s%s%s%s%s%s\n", places & ~gray_places(plan) ? " may_be_black" : "",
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
  plan_begin(&plan, pass);
  find_writes(&plan);
  if (colours) colour_writes(&plan);
  if (coalesces) coalesce_writes(&plan);
  print_plan(&plan, colours && !coalesces);
  plan_end(&plan);
}

void print_writes(struct pass *pass) { print_after(pass, false, false); }
void print_colours(struct pass *pass) { print_after(pass, true, false); }
void print_coalesced(struct pass *pass) { print_after(pass, true, true); }

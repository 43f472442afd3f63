/* The state of one run over one module, and the services that all stages share. */
#ifndef TRICOLOR_SUPPORT_PASS_H
#define TRICOLOR_SUPPORT_PASS_H

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>

#include "support/collections.h"
#include "support/options.h"

/* Function attributes. A front end may set the first four. */
#define ATTRIBUTE_ALLOCATOR "tricolor-allocator"
#define ATTRIBUTE_NO_BARRIERS "tricolor-no-barriers"
#define ATTRIBUTE_HARMLESS "tricolor-harmless"
#define ATTRIBUTE_REMOVABLE "tricolor-removable"
#define ATTRIBUTE_SLOTS "tricolor-slots" /* some of its allocations have become stack slots */
#define ATTRIBUTE_DONE "tricolor-done"
#define ATTRIBUTE_LOWERED "tricolor-lowered"
/* Instruction metadata. A front end may set the first; the second marks the pass's own accesses. */
#define METADATA_NO_BARRIER "tricolor.no_barrier"
#define METADATA_OWN "tricolor.own"
/* On a write: the names of the rules that stand for the deletion and insertion halves, or "". */
#define METADATA_RULES "tricolor.rules"

/* A variable; see ir_displacement_word. */
#define DISPLACEMENT "tricolor.displacement"

struct pass {
  LLVMModuleRef module;
  LLVMContextRef context;
  LLVMTargetDataRef layout;
  LLVMBuilderRef builder;
  struct options options;
  LLVMTypeRef void_type, i1, i8, i32, i64, word, pointer;
  unsigned word_size; /* in bytes */
  unsigned own_kind, no_barrier_kind, rules_kind, tbaa_kind, no_sanitize_kind;
  bool wants_remarks, failed;
  bool is_repeat; /* the pass has seen the module before, so the optimiser may have too */
  char **errors;
  ARRAY(LLVMValueRef) sites;
  LLVMValueRef site_table; /* a stand-in until sites_finish */
  struct map strings;
};

void pass_begin(struct pass *pass, LLVMModuleRef module, char **errors);
void pass_end(struct pass *pass);

/* `at` is an instruction, a function or null. No later stage runs. */
__attribute__((format(printf, 3, 4))) void pass_error(struct pass *pass, LLVMValueRef at,
                                                      const char *format, ...);

enum access { ACCESS_WRITE, ACCESS_READ };
enum outcome { OUTCOME_KEPT, OUTCOME_REMOVED, OUTCOME_MERGED };
void pass_remark(struct pass *pass, LLVMValueRef at, enum access access, enum outcome outcome,
                 const char *rule, const char *reason);

/* The next definition that no earlier run has instrumented; the first, if `function` is null. */
LLVMValueRef pass_next_function(struct pass *pass, LLVMValueRef function);
// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_FUNCTION(function, pass)                                                              \
  for (LLVMValueRef function = pass_next_function(pass, NULL); function;                           \
       function = pass_next_function(pass, function))
// NOLINTEND(bugprone-macro-parentheses)

/* Whether the instruction, or its function, has opted out of barriers. */
bool is_opted_out(struct pass *pass, LLVMValueRef instruction);
/* Whether the pass made this access, opaque copy or hold. */
bool is_own(struct pass *pass, LLVMValueRef value);
/* Whether the code may be a plugin, whose host may have taken the tables' fixed addresses. */
bool tables_may_move(struct pass *pass);
bool target_is(struct pass *pass, const char *triple_prefix);
/* Whether no run has lowered the function's writes yet. */
bool wants_barriers(LLVMValueRef function);

#endif

/* The state of one run over one module, and the services that all stages share. */
#ifndef TRICOLOR_PASS_H
#define TRICOLOR_PASS_H

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>

#include "bridge.h"
#include "collections.h"
#include "options.h"

/* Function attributes. A front end may set the first two. */
#define ATTRIBUTE_ALLOCATOR "tricolor-allocator"
#define ATTRIBUTE_NO_BARRIERS "tricolor-no-barriers"
#define ATTRIBUTE_DONE "tricolor-done"
#define ATTRIBUTE_LOWERED "tricolor-lowered"
/* Instruction metadata. A front end may set the first; the second marks the pass's own accesses. */
#define METADATA_NO_BARRIER "tricolor.no_barrier"
#define METADATA_OWN "tricolor.own"
/* On a write: the names of the rules that stand for the deletion and insertion halves, or "". */
#define METADATA_RULES "tricolor.rules"

struct pass {
  LLVMModuleRef module;
  LLVMContextRef context;
  LLVMTargetDataRef layout;
  LLVMBuilderRef builder;
  struct options options;
  LLVMTypeRef void_type, i1, i8, i32, i64, word, pointer;
  unsigned word_size; /* in bytes */
  unsigned own_kind, no_barrier_kind, rules_kind, tbaa_kind;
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
#define EACH_BLOCK(block, function)                                                                \
  for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;                          \
       block = LLVMGetNextBasicBlock(block))
#define EACH_INSTRUCTION(instruction, block)                                                       \
  for (LLVMValueRef instruction = LLVMGetFirstInstruction(block); instruction;                     \
       instruction = LLVMGetNextInstruction(instruction))
#define EACH_USE(use, value)                                                                       \
  for (LLVMUseRef use = LLVMGetFirstUse(value); use; use = LLVMGetNextUse(use))
// NOLINTEND(bugprone-macro-parentheses)

/* ---- markers.c */

/* Whether the instruction, or its function, has opted out of barriers. */
bool is_opted_out(struct pass *pass, LLVMValueRef instruction);

/* ---- sites.c. Both emit at the builder, name `at`'s source line, and do nothing if their option
 * is off. `slot` may be null; `value` is a pointer or an integer. */

void site_count(struct pass *pass, LLVMValueRef at, enum access access);
void site_check(struct pass *pass, LLVMValueRef at, enum tri_claim claim, LLVMValueRef slot,
                LLVMValueRef value);
void sites_finish(struct pass *pass);

/* ---- ir.c: questions */

LLVMValueRef ir_function_of(LLVMValueRef instruction);
bool ir_is_call(LLVMValueRef value); /* call, invoke or callbr */
bool ir_is_pointer(LLVMValueRef value);
/* The function that `value` calls directly, or null. */
LLVMValueRef ir_callee(LLVMValueRef value);
/* Its name, or "". */
const char *ir_callee_name(LLVMValueRef value);
const char *ir_name(LLVMValueRef value);
bool ir_starts_with(const char *text, const char *prefix);
/* Whether `value` is an integer constant that fits in 64 bits; it is sign-extended. */
bool ir_constant(LLVMValueRef value, int64_t *result);
/* Looks at both the call and its callee. `index` is as for LLVMGetCallSiteEnumAttribute. */
LLVMAttributeRef ir_call_attribute(LLVMValueRef call, unsigned index, const char *name);
bool ir_has_attribute(LLVMValueRef function, const char *name);
bool ir_has_string_attribute(LLVMValueRef function, const char *name);
/* Whether the pass made this access, opaque copy or hold. */
bool ir_is_own(struct pass *pass, LLVMValueRef value);
/* The operand of an ir_opaque, or null if `value` is something else. */
LLVMValueRef ir_opaque_source(LLVMValueRef value);
bool ir_is_hold(LLVMValueRef value);
/* Whether a binary operation is, on some path, only a copy of one operand. */
bool ir_may_pass_operand(LLVMValueRef operation);
bool ir_target_is(struct pass *pass, const char *triple_prefix);
/* Operand `index` of a metadata node, if it is a string; else null. */
const char *ir_node_string(LLVMValueRef node, unsigned index);

/* ---- ir.c: building. Instructions go at the builder. */

/* Puts the builder before `instruction`, with its source location. */
void ir_before(struct pass *pass, LLVMValueRef instruction);
/* Puts the builder just after a definition, with its source location; see bridge_after. */
void ir_after(struct pass *pass, LLVMValueRef value);
/* Leaves the builder in a new block that runs before `before` if `condition` holds. */
void ir_if(struct pass *pass, LLVMValueRef condition, LLVMValueRef before, bool unlikely);

LLVMValueRef ir_word(struct pass *pass, uint64_t value);
/* Converts a pointer in any address space, or a scalar of any width. */
LLVMValueRef ir_to_word(struct pass *pass, LLVMValueRef value);
/* Converts between types of one size, which may be pointers or vectors of them. */
LLVMValueRef ir_reinterpret(struct pass *pass, LLVMValueRef value, LLVMTypeRef to);
/* Converts a pointer in any address space, or an integer, to address space 0. */
LLVMValueRef ir_to_pointer(struct pass *pass, LLVMValueRef value);
LLVMValueRef ir_offset(struct pass *pass, LLVMValueRef pointer, LLVMValueRef bytes);
LLVMValueRef ir_fixed_address(struct pass *pass, uint64_t address);
/* Tags an access, so that no stage gives it a barrier. Returns it. */
LLVMValueRef ir_own(struct pass *pass, LLVMValueRef access);
/* Loads a byte afresh, and gives the i1 "it is not zero". */
LLVMValueRef ir_test_byte(struct pass *pass, LLVMValueRef address);

/* A copy of a pointer or word that no optimiser can see through, and so none can compute again:
 * machine code keeps it, in a register or stack slot, until its last use. Costs no instruction if
 * `value` has no later use. */
LLVMValueRef ir_opaque(struct pass *pass, LLVMValueRef value);
/* A use of a pointer or word that stays after every earlier access and call. */
void ir_hold(struct pass *pass, LLVMValueRef value);
/* The same, outside a run of the pass. */
void ir_build_hold(LLVMBuilderRef builder, LLVMValueRef value);
/* An instruction with no operands, across which no access moves. */
void ir_asm(struct pass *pass, const char *text);
/* A word-aligned alloca in the entry block of the builder's function. */
LLVMValueRef ir_stack_slot(struct pass *pass, LLVMTypeRef type);

/* Calls the external C function `name`, declared from the types of the arguments. */
LLVMValueRef ir_call(struct pass *pass, const char *name, LLVMTypeRef result,
                     LLVMValueRef *arguments, unsigned count);
/* The same for a slow path: through a cold thunk that, where the target can, saves registers. */
LLVMValueRef ir_call_cold(struct pass *pass, const char *name, LLVMTypeRef result,
                          LLVMValueRef *arguments, unsigned count);
/* Adds an internal function that no stage will instrument, and puts the builder in its entry. */
LLVMValueRef ir_begin_helper(struct pass *pass, const char *name, LLVMTypeRef type);
void ir_set_attribute(struct pass *pass, LLVMValueRef function_or_call, const char *name);
void ir_set_string_attribute(struct pass *pass, LLVMValueRef function, const char *name);
/* A private constant C string. */
LLVMValueRef ir_string(struct pass *pass, const char *text);
LLVMValueRef ir_string_node(struct pass *pass, const char *text);

#endif

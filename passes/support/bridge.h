/* What the pass needs of LLVM and LLVM-C lacks. None of it needs a pass manager. */
#ifndef TRICOLOR_BRIDGE_H
#define TRICOLOR_BRIDGE_H

#include <llvm-c/Core.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Reporting */

/* `at` is an instruction, a function or null. */
void bridge_error(LLVMContextRef context, LLVMValueRef at, const char *message);
bool bridge_wants_remarks(LLVMContextRef context);
/* Reads "<barrier> barrier <outcome> (<rule>): <reason>". An "allocation" is not called a
 * barrier. Outcome "kept" makes a missed remark. */
void bridge_remark(LLVMValueRef at, const char *barrier, const char *outcome, const char *rule,
                   const char *reason);

/* ---- Questions about one value */

/* Strips inbounds GEPs of constant offset, and adds their offsets to `*offset`. */
LLVMValueRef bridge_strip_offset(LLVMValueRef pointer, int64_t *offset);
/* Whether a GEP, inbounds or not, adds a constant to one pointer. */
bool bridge_constant_step(LLVMValueRef gep, int64_t *offset);
/* Whether an integer is certainly a multiple of `unit`, which is a power of two. */
bool bridge_is_multiple(LLVMModuleRef module, LLVMValueRef integer, unsigned unit);
/* Whether the definition in this module is certainly the one that runs. */
bool bridge_is_exact(LLVMValueRef function);
bool bridge_returns_twice(LLVMValueRef call);
bool bridge_may_write(LLVMValueRef instruction);
/* Whether a call may write through its argument `index`. */
bool bridge_may_write_argument(LLVMValueRef call, unsigned index);
/* Whether the next instruction certainly runs: this one cannot unwind, jump away or block. */
bool bridge_falls_through(LLVMValueRef instruction);
/* Whether `a` is before `b`, which is in the same block. */
bool bridge_comes_before(LLVMValueRef a, LLVMValueRef b);

/* ---- Editing. Changing the blocks of a function invalidates its `struct flow`. */

/* Moves `instruction` and all after it to a new block, to which the old one branches. */
LLVMBasicBlockRef bridge_split_before(LLVMValueRef instruction);
/* Makes a block that runs before `before` if `condition` holds, and returns its terminator. */
LLVMValueRef bridge_if_then(LLVMValueRef condition, LLVMValueRef before, bool unlikely);
/* Makes a loop that runs `count` (at least 1) times before `before`. Returns where its body goes.
 */
LLVMValueRef bridge_repeat(LLVMValueRef count, LLVMValueRef before, LLVMValueRef *index);
/* The first instruction before which `value`, an argument or instruction, can be used. For an
 * invoke or callbr, this splits the normal edge if need be. */
LLVMValueRef bridge_after(LLVMValueRef value);
/* Whether the binary operation leaves its other operand as it is, if one is `value`. */
bool bridge_is_identity(LLVMValueRef operation, LLVMValueRef value);
void bridge_add_constructor(LLVMValueRef function, int priority);
void bridge_add_destructor(LLVMValueRef function, int priority);

/* ---- A function's control flow. Each analysis is computed when it is first needed. */

struct flow;
struct loop;
struct flow *flow_new(LLVMValueRef function);
void flow_dispose(struct flow *flow);

/* Writes the reachable blocks in reverse post-order, and returns their number. */
size_t flow_order(LLVMValueRef function, LLVMBasicBlockRef *blocks);
/* Whether `value` is available just before `instruction`. */
bool flow_dominates(struct flow *flow, LLVMValueRef value, LLVMValueRef instruction);
bool flow_block_dominates(struct flow *flow, LLVMBasicBlockRef a, LLVMBasicBlockRef b);
LLVMBasicBlockRef flow_immediate_dominator(struct flow *flow, LLVMBasicBlockRef block);
LLVMBasicBlockRef flow_common_dominator(struct flow *flow, LLVMBasicBlockRef a,
                                        LLVMBasicBlockRef b);
/* Estimated runs of the block for each call of the function. */
double flow_frequency(struct flow *flow, LLVMBasicBlockRef block);

/* The innermost natural loop around the block, or null. */
struct loop *flow_loop(struct flow *flow, LLVMBasicBlockRef block);
/* The loop with which a pointer, or one term of it, steps evenly; or null. */
struct loop *flow_stepping_loop(struct flow *flow, LLVMValueRef pointer);
struct loop *loop_parent(struct loop *loop);
LLVMBasicBlockRef loop_header(struct loop *loop);
/* The one block outside the loop that branches into it, or null. It may branch elsewhere too. */
LLVMBasicBlockRef loop_predecessor(struct loop *loop);
bool loop_contains(struct loop *loop, LLVMBasicBlockRef block);
const LLVMBasicBlockRef *loop_blocks(struct loop *loop, size_t *count);
/* The blocks outside the loop that it branches to, each once. The caller frees the array. */
LLVMBasicBlockRef *loop_exits(struct loop *loop, size_t *count);

/* The addresses that an access steps through in a loop whose trip count is known on entry. */
struct sweep {
  const void *lowest, *extent; /* expressions: the lowest address, and the highest minus it */
  int64_t step;
};
/* `block` holds the access. */
bool flow_sweep(struct flow *flow, LLVMValueRef address, LLVMBasicBlockRef block,
                struct sweep *sweep);
/* Whether `b` runs at a constant distance from `a`. */
bool flow_sweep_distance(struct flow *flow, const struct sweep *a, const struct sweep *b,
                         int64_t *distance);
/* These two edit the function but keep `flow` valid. The first gives the loop a block that only
 * enters it, and exit blocks that only it reaches. */
void flow_isolate_loop(struct flow *flow, struct loop *loop);
LLVMValueRef flow_compute(struct flow *flow, const void *expression, LLVMValueRef before);

#ifdef __cplusplus
}
#endif
#endif

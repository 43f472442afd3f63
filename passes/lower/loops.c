#include "lower/loops.h"

#include "analysis/plan.h"
#include "lower/cards.h"
#include "lower/emit.h"
#include "lower/sites.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/options.h"
#include "support/pass.h"

struct placed_range {
  LLVMValueRef site, entry;
  struct span span;
  ARRAY(LLVMValueRef) exits;
};

static LLVMValueRef first_after_phis(LLVMBasicBlockRef block) {
  LLVMValueRef instruction = LLVMGetFirstInstruction(block);
  while (LLVMIsAPHINode(instruction)) instruction = LLVMGetNextInstruction(instruction);
  return instruction;
}

static void find_exits(struct loop *loop, struct placed_range *placed) {
  size_t count = 0;
  LLVMBasicBlockRef *exits = loop_exits(loop, &count);
  for (size_t i = 0; i < count; i++) PUSH(placed->exits, first_after_phis(exits[i]));
  free((void *)exits);
}

static void place_range(struct pass *pass, const struct range *range, struct placed_range *placed) {
  placed->site = range->site;
  placed->entry = LLVMGetBasicBlockTerminator(loop_predecessor(range->loop));
  LLVMValueRef lowest = flow_compute(range->flow, range->sweep.lowest, placed->entry);
  LLVMValueRef extent = flow_compute(range->flow, range->sweep.extent, placed->entry);
  ir_before(pass, placed->entry);
  placed->span =
      (struct span){ir_offset(pass, lowest, ir_word(pass, (uint64_t)range->low)),
                    LLVMBuildAdd(pass->builder, ir_to_word(pass, extent),
                                 ir_word(pass, (uint64_t)(range->high - range->low)), ""),
                    1};
  find_exits(range->loop, placed);
}

static void emit_range(struct pass *pass, struct placed_range *placed) {
  ir_before(pass, placed->site);
  emit_at(pass, placed->entry);
  site_count(pass, placed->site, ACCESS_WRITE);
  bool opens = !pass->options.foreign;
  LLVMValueRef range = opens ? emit_open_range(pass, placed->span, placed->entry) : NULL;
  EACH (exit, placed->exits) {
    if (!opens || pass->options.cleaning == TRI_CLEANING_CONCURRENT)
      emit_late_marks(pass, &placed->span, 1, *exit);
    emit_at(pass, *exit);
    if (opens) emit_close_range(pass, range);
  }
}

/* In three rounds, since the first two need the loop analyses that the third destroys. */
void lower_ranges(struct plan *plan) {
  size_t count = plan->ranges.count;
  struct placed_range *placed = allocate_zeroed(count, sizeof *placed);
  EACH (range, plan->ranges) flow_isolate_loop(range->flow, range->loop);
  for (size_t i = 0; i < count; i++) place_range(plan->pass, &plan->ranges.items[i], &placed[i]);
  for (size_t i = 0; i < count; i++) {
    emit_range(plan->pass, &placed[i]);
    RELEASE(placed[i].exits);
  }
  free(placed);
}

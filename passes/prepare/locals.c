/* Stops SROA from cutting a reference in two, or moving it off a word boundary.
 *
 * Where a function touches part of a word of a local, typically a union's narrow member, SROA keeps
 * that word in pieces, even on the paths that only copy it. No pause can see a reference in pieces,
 * and no read barrier can heal one. SROA never cuts a volatile access, so one volatile load keeps
 * the word whole, in its stack slot. If a part is also written, later passes could carry the parts
 * in registers and drop the slot's stores, so those become volatile too.
 *
 * If the cut word is data, such as the tag of { int tag; void *value; }, SROA gives all that
 * follows the cut one new slot, in which references are misaligned. A load of the next one cuts
 * there too.
 *
 * Inlining brings new accesses into view, so this runs several times. It trusts nothing that could
 * be deleted before the next SROA, such as an escape. */
#include "prepare/locals.h"

#include <stdlib.h>

#include "prepare/slices.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/ir.h"

enum { MEMORY_IS_VOLATILE = 3 /* the operand of memcpy and its kin */ };

static bool covers(const struct local *local, const struct slice *slice, uint64_t word) {
  uint64_t start = (uint64_t)slice->offset;
  if (slice->offset < 0) return slice->size >= local->word;
  return start <= word && start + slice->size >= word + local->word;
}

static bool is_kept(struct local *local, uint64_t word) {
  EACH (slice, local->slices)
    if (slice->kind == VOLATILE && slice->offset >= 0 && covers(local, slice, word)) return true;
  return false;
}

/* A loop of loads or stores may become a copy just before SROA. */
static bool may_be_copy(const struct local *local, const struct slice *slice) {
  return slice->size >= local->word &&
         (slice->kind == BITS || (slice->kind == VALUE && slice->offset < 0));
}

static bool is_copied_whole(struct local *local, uint64_t word) {
  EACH (slice, local->slices)
    if (may_be_copy(local, slice) && covers(local, slice, word)) return true;
  return false;
}

/* Unrolling may turn an index into constants, and SROA follows it at once. */
static bool may_be_cut_anywhere(struct local *local) {
  bool is_copied = false, is_cut = false;
  EACH (slice, local->slices) {
    if (slice->kind == HIDDEN) return true;
    is_copied |= may_be_copy(local, slice);
    is_cut |= slice->offset < 0 && slice->size % local->word;
  }
  return is_copied && is_cut;
}

/* ---- Keeping it whole */

static LLVMBuilderRef builder_after(const struct local *local, LLVMValueRef place) {
  LLVMBuilderRef builder = LLVMCreateBuilderInContext(local->context);
  while (LLVMIsAAllocaInst(LLVMGetNextInstruction(place))) place = LLVMGetNextInstruction(place);
  LLVMPositionBuilderBefore(builder, LLVMGetNextInstruction(place));
  return builder;
}

static LLVMValueRef load_word_after(const struct local *local, LLVMValueRef place, uint64_t offset,
                                    LLVMTypeRef type) {
  LLVMBuilderRef builder = builder_after(local, place);
  LLVMTypeRef word = LLVMIntPtrTypeInContext(local->context, local->layout);
  LLVMTypeRef byte = LLVMInt8TypeInContext(local->context);
  LLVMValueRef index = LLVMConstInt(word, offset, false), address = local->slot;
  if (offset) address = LLVMBuildInBoundsGEP2(builder, byte, address, &index, 1, "");
  LLVMValueRef load = LLVMBuildLoad2(builder, type ? type : word, address, "");
  if (LLVMGetAlignment(local->slot) < local->word) LLVMSetAlignment(load, 1);
  LLVMDisposeBuilder(builder);
  return load;
}

static void keep_in_slot(struct local *local, uint64_t word) {
  EACH (start, local->starts) LLVMSetVolatile(load_word_after(local, *start, word, NULL), true);
  PUSH(local->slices, (struct slice){VOLATILE, (int64_t)word, local->word, NULL, NULL});
}

static bool keep_stores(struct local *local, uint64_t word) {
  LLVMValueRef yes = LLVMConstAllOnes(LLVMInt1TypeInContext(local->context));
  bool changed = false;
  EACH (slice, local->slices) {
    uint64_t start = (uint64_t)slice->offset;
    if (!slice->writer || slice->kind == VOLATILE) continue;
    if (slice->offset >= 0 && (start >= word + local->word || start + slice->size <= word))
      continue;
    if (LLVMIsAStoreInst(slice->writer)) {
      changed |= !LLVMGetVolatile(slice->writer);
      LLVMSetVolatile(slice->writer, true);
    } else {
      changed |= LLVMGetOperand(slice->writer, MEMORY_IS_VOLATILE) != yes;
      LLVMSetOperand(slice->writer, MEMORY_IS_VOLATILE, yes);
    }
  }
  return changed;
}

static bool keep_word(struct local *local, uint64_t word, bool is_written) {
  if (!local_is_candidate(local, word)) return false;
  bool is_new = !is_kept(local, word);
  if (is_new && !is_copied_whole(local, word)) return false;
  if (is_new) keep_in_slot(local, word);
  return (is_written && keep_stores(local, word)) || is_new;
}

/* The first word from `from` on in which a copy may carry a reference, or zero. A fill carries
 * none. */
static uint64_t next_copied_reference(struct local *local, uint64_t from) {
  uint64_t size = LLVMABISizeOfType(local->layout, LLVMGetAllocatedType(local->slot)), best = size;
  EACH (slice, local->slices) {
    if (!may_be_copy(local, slice) || (slice->writer && LLVMIsAMemSetInst(slice->writer))) continue;
    uint64_t start = slice->offset < 0 ? 0 : (uint64_t)slice->offset;
    uint64_t end = slice->offset < 0 ? size : start + slice->size;
    uint64_t word = start > from ? start + -start % local->word : from;
    for (; word < best && word + local->word <= end; word += local->word)
      if (local_is_candidate(local, word)) best = word;
  }
  return best < size ? best : 0;
}

static bool cut_at(struct local *local, uint64_t word, bool sroa_is_next) {
  if (is_kept(local, word)) return false;
  if (!sroa_is_next) {
    keep_in_slot(local, word);
    return true;
  }
  /* An unused load lasts until then, and still lets the word live in a register. */
  LLVMTypeRef type = NULL;
  EACH (slice, local->slices)
    if (slice->type && slice->offset == (int64_t)word && slice->size == local->word)
      type = slice->type;
  load_word_after(local, local->slot, word, type);
  return true;
}

struct edge {
  uint64_t offset;
  bool is_written;
};

/* Of equal edges, a written one comes first. */
static int compare_edges(const void *first, const void *second) {
  const struct edge *a = first, *b = second;
  return a->offset == b->offset ? b->is_written - a->is_written : a->offset < b->offset ? -1 : 1;
}

static bool guard_edges(struct local *local, bool sroa_is_next) {
  ARRAY(struct edge) edges = {0};
  EACH (slice, local->slices) {
    uint64_t ends[] = {(uint64_t)slice->offset, (uint64_t)slice->offset + slice->size};
    for (int i = 0; i < 2 && slice->offset >= 0; i++)
      if (ends[i] % local->word) PUSH(edges, (struct edge){ends[i], slice->writer});
  }
  if (!edges.count) return false;
  qsort(edges.items, edges.count, sizeof *edges.items, compare_edges);
  bool changed = false;
  EACH (edge, edges)
    if (edge == edges.items || edge->offset != edge[-1].offset)
      changed |= keep_word(local, edge->offset - edge->offset % local->word, edge->is_written);
  /* The slot that starts at a cut runs on across gaps, to the end of the next copy. */
  uint64_t word = 0;
  EACH (edge, edges) {
    if (edge->offset < word) continue;
    word = next_copied_reference(local, edge->offset + -edge->offset % local->word);
    if (!word) break;
    changed |= cut_at(local, word, sroa_is_next);
  }
  RELEASE(edges);
  return changed;
}

static bool keep_whole(struct local *local, bool sroa_is_next) {
  bool changed = !local->is_held && may_be_cut_anywhere(local);
  if (changed) {
    LLVMBuilderRef builder = builder_after(local, local->slot);
    ir_build_hold(builder, local->slot);
    LLVMDisposeBuilder(builder);
  }
  if (!local->starts.count) PUSH(local->starts, local->slot);
  return guard_edges(local, sroa_is_next) || changed;
}

bool guard_locals(LLVMValueRef function, bool sroa_is_next) {
  bool changed = false;
  EACH_INSTRUCTION (slot, LLVMGetEntryBasicBlock(function)) {
    if (!LLVMIsAAllocaInst(slot)) continue;
    struct local local = local_survey(slot);
    changed |= local.slices.count && keep_whole(&local, sroa_is_next);
    local_release(&local);
  }
  return changed;
}

/* The plan for a module's write barriers. find.c lists the writes, colour.c removes barriers,
 * coalesce/ merges the rest, and lower/ emits what is left. Only lower/ changes the IR.
 *
 * One invariant stands behind "fresh" and "already gray". A pointer is gray if the next pause will
 * scan the memory near it. Allocating it (Deferred) or marking its card (Covered) makes it gray,
 * and a pause that finds it in a register or stack slot leaves it gray (Held). It stops being gray
 * only if machine code drops it and later computes or restores it. So the pass reasons about
 * anchors: values that it makes opaque, and that therefore stay in place from definition to last
 * use. */
#ifndef TRICOLOR_PLAN_H
#define TRICOLOR_PLAN_H

#include "analysis/barrier.h"
#include "analysis/rules.h"
#include "support/bridge.h"
#include "support/collections.h"
#include "support/options.h"
#include "support/pass.h"
#include "support/solver.h"

enum write_kind {
  WRITE_STORE,
  WRITE_EXCHANGE, /* xchg or cmpxchg */
  WRITE_UPDATE,   /* any other atomicrmw */
  WRITE_COPY,
  WRITE_FILL,
  WRITE_LANES,   /* a masked, scattered or scalable store */
  WRITE_FOREIGN, /* done by code that the pass cannot see, to a known place */
  WRITE_UNKNOWN, /* an intrinsic whose reach the pass does not know */
};

/* An anchor's mark covers the window above it. For the window below, the mark goes lower. */
enum side { ABOVE, BELOW };

struct write {
  LLVMValueRef instruction;
  enum write_kind kind;
  /* Operands go by index, as lowering replaces them. A copy's value is its source. */
  unsigned address_index, value_index;
  uint64_t size; /* in bytes; zero if it is not a constant */
  unsigned alignment;
  /* The address is `anchor` plus `offset`, in one object. */
  LLVMValueRef anchor;
  int64_t offset;

  enum rule deletion, insertion;
  bool counts;
  LLVMValueRef witness; /* the fresh base or old value that the insertion rule rests on */
  bool joins_previous;  /* shares the test and fence of the last write with a barrier */
};
enum { NO_OPERAND = 1 << 30, MOST_WORDS = 4 };
/* Each member of a group keeps its address, and perhaps its value, in a register. */
enum { MOST_IN_GROUP = 8 };

/* A card mark at the end of a block, for the sake of later writes. */
struct hoisted_mark {
  LLVMValueRef before, anchor;
  enum side side;
  LLVMValueRef site; /* one of those writes */
  bool needless;
};

/* A barrier round a loop, for [sweep.lowest + low, sweep.lowest + sweep.extent + high). */
struct range {
  struct flow *flow;
  struct loop *loop;
  struct sweep sweep;
  int64_t low, high;
  bool is_certain; /* its writes run even on the last trip */
  LLVMValueRef site;
};

struct plan {
  struct pass *pass;
  const struct contract *contract;
  struct barrier barrier;
  ARRAY(struct write) writes; /* in the module's order */
  ARRAY(struct hoisted_mark) hoisted;
  ARRAY(struct range) ranges;
  struct solver values, destinations;
  struct map setjmps;          /* a block to its last returns_twice call, a function to any */
  ARRAY(LLVMValueRef) anchors; /* those that must be opaque from their definition on */
  struct map is_anchor;
  struct map flows;
  ARRAY(struct flow *) all_flows;
};

void plan_begin(struct plan *plan, struct pass *pass, const struct barrier *barrier);
void plan_end(struct plan *plan);
struct flow *plan_flow(struct plan *plan, LLVMValueRef function);
/* For after blocks have changed. The ranges' loops go with the flows. */
void plan_forget_flows(struct plan *plan);
/* Notes that the value's gray outlasts one write. */
void share_anchor(struct plan *plan, LLVMValueRef anchor);

/* Whether a mark makes its pointer gray for good, and so goes before the write. */
bool marks_before(const struct plan *plan);
/* Whether `size` bytes at `offset` from a held pointer are within the promises' reach. */
bool fits_window(const struct plan *plan, int64_t offset, uint64_t size);
bool has_barrier(const struct write *write);

LLVMValueRef write_address(const struct write *write);
LLVMValueRef write_value(const struct write *write); /* or null */

/* x86's scatter, of (base, mask, indices, values, scale). */
bool is_indexed_scatter(LLVMValueRef instruction);

/* Whether the write still needs a card mark that can go before it. */
bool needs_early_mark(const struct plan *plan, const struct write *write);
enum side side_of(const struct write *write);
/* How far below its anchor that mark goes: a byte, or a whole window if the anchor may have
 * overshot its object, since libtricolor's cards reach only into the objects that follow. */
unsigned depth_of_low_mark(const struct pass *pass);
/* Whether a value can be made opaque where it is defined, and is then held. */
bool can_share(const struct plan *plan, LLVMValueRef anchor);
/* Whether an inline barrier can cover the write. */
bool is_simple(const struct plan *plan, const struct write *write);
/* The number of aligned words that the write fills, if they are few and that is all; else zero. */
unsigned whole_words(const struct plan *plan, const struct write *write);
/* Whether, moreover, they can be cut from an operand. */
bool stores_words(const struct plan *plan, const struct write *write);
/* Whether the new value is shaded before the write. If not, its slot is shaded after. */
bool shades_by_value(const struct plan *plan, const struct write *write);

#endif

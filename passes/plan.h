/* The plan for a module's write barriers. find.c lists the writes, colour.c removes barriers,
 * coalesce.c merges the rest, and lower.c emits what is left. Only lower.c changes the IR.
 *
 * One invariant stands behind "fresh" and "already gray". A pointer is gray if the next pause will
 * scan the memory near it. Allocating it (Deferred) or marking its card (Covered) makes it gray,
 * and a pause that finds it in a register or stack slot leaves it gray (Held). It stops being gray
 * only if machine code drops it and later computes or restores it. So the pass reasons about
 * anchors: values that it makes opaque, and that therefore stay in place from definition to last
 * use. */
#ifndef TRICOLOR_PLAN_H
#define TRICOLOR_PLAN_H

#include "pass.h"
#include "solver.h"

/* ---- barriers.c: what each kind of barrier does at `d->f = s`, and what the contract allows */

struct barrier {
  bool shades_old;                        /* the deletion half */
  bool shades_new, regrays, dirties_card; /* the insertion half is one of these */
  bool counts;
};

enum rule {
  RULE_ABSENT, /* this barrier has no such half */
  RULE_KEPT,
  RULE_OPTED_OUT,
  RULE_ROOT_SLOT,
  RULE_LEAF_DESTINATION,
  RULE_NO_REFERENCE,
  RULE_DATA_FIELD,
  RULE_SELF_REFERENCE,
  RULE_SAME_TARGET,
  RULE_FRESH_DESTINATION,
  RULE_UNPUBLISHED,
  RULE_FRESH_VALUE,
  RULE_PRE_NULL,
  RULE_ALREADY_GRAY,
  RULE_HOISTED,
  RULE_RANGE,
};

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

/* An anchor's mark covers the window above it; one byte lower, it covers the window below. */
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

void plan_begin(struct plan *plan, struct pass *pass);
void plan_end(struct plan *plan);
struct flow *plan_flow(struct plan *plan, LLVMValueRef function);
/* Notes that the value's gray outlasts one write. */
void share_anchor(struct plan *plan, LLVMValueRef anchor);

/* Whether a mark makes its pointer gray for good, and so goes before the write. */
bool marks_before(const struct plan *plan);
/* Whether `size` bytes at `offset` from a held pointer are within the promises' reach. */
bool fits_window(const struct plan *plan, int64_t offset, uint64_t size);
bool has_barrier(const struct write *write);
const char *rule_name(enum rule rule);

/* ---- find.c */

void find_writes(struct plan *plan);
bool wants_barriers(LLVMValueRef function);
LLVMValueRef write_address(const struct write *write);
LLVMValueRef write_value(const struct write *write); /* or null */
/* The bytes that a store of the type writes; zero if that is not a constant. */
uint64_t fixed_size(struct pass *pass, LLVMTypeRef type);
/* The width of a type's lanes; for an aggregate, of a word. */
unsigned lane_bits(struct pass *pass, LLVMTypeRef type);
/* Whether a lane can hold only a piece of a reference. */
bool is_narrow(struct pass *pass, LLVMTypeRef type);
bool is_traced_pointer(struct pass *pass, LLVMTypeRef type);

/* ---- allocators.c */

struct allocation {
  bool leaf, small;
  bool blank; /* it holds no references yet */
};
bool is_allocation(struct plan *plan, LLVMValueRef value, struct allocation *allocation);

/* ---- values.c: MayBeWhite. A value's colours are a set of these. */

enum {
  VALUE_ANY = 1,      /* any reference; if it is narrow, a piece of one */
  VALUE_FRESH = 2,    /* an object that this thread allocated */
  VALUE_SPLIT = 4,    /* low bits cut from a word */
  VALUE_COPIED = 8,   /* a narrow value as it came from memory */
  VALUE_POINTER = 16, /* some of it was plainly a reference */
};
void describe_value(struct solver *solver, LLVMValueRef value);
/* Those of the written value's colours that can leave a reference in memory. */
unsigned written_colours(struct plan *plan, const struct write *write);

/* ---- destinations.c: MayBeBlack. What a pointer may point into is a set of these. */

enum {
  PLACE_ANY = 1,
  PLACE_ROOT = 2,
  PLACE_LEAF = 4,
  PLACE_SMALL = 8,   /* the start of a fresh, held object that is scanned whole */
  PLACE_INSIDE = 16, /* further into one */
  PLACE_LARGE = 32,  /* the start of any other fresh, held object */
  PLACE_NULL = 64,
  PLACE_FRESH = PLACE_SMALL | PLACE_INSIDE | PLACE_LARGE,
};
void describe_destination(struct solver *solver, LLVMValueRef value);
/* The places that a write may hit, and the value that must be held for the fresh ones. */
unsigned written_places(struct plan *plan, const struct write *write, LLVMValueRef *base);
/* Those places that need no insertion barrier under the contract. */
unsigned gray_places(const struct plan *plan);
/* Records the anchors that keep a fresh pointer held on its way from the allocator. */
void share_fresh_path(struct plan *plan, LLVMValueRef pointer);

/* ---- paths.c */

/* Whether no instruction strictly between `from` and `to`, on any path, is an obstacle. `from` must
 * dominate `to`. A long search gives up, and says no. */
typedef bool obstacle(struct plan *plan, LLVMValueRef instruction, const struct write *write);
bool path_is_clear(struct plan *plan, LLVMValueRef from, const struct write *to, obstacle *test);
/* Iterates over a block's predecessors: start with LLVMGetFirstUse of the block. */
LLVMBasicBlockRef next_predecessor(LLVMUseRef *use);
bool returns_twice(LLVMValueRef instruction);
/* A call that can run other code, and so can collect. */
bool is_real_call(LLVMValueRef instruction);
/* Strips GEPs, or only inbounds ones. */
LLVMValueRef base_object(LLVMValueRef pointer, bool inbounds_only);

/* ---- The deciding stages */

void colour_writes(struct plan *plan);
void coalesce_writes(struct plan *plan);
void plan_ranges(struct plan *plan);
void remove_gray_marks(struct plan *plan);
void hoist_marks(struct plan *plan);
/* Whether the write still needs a card mark that can go before it. */
bool needs_early_mark(const struct plan *plan, const struct write *write);
enum side side_of(const struct write *write);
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

/* ---- explain.c */

void explain_write(struct plan *plan, const struct write *write);

#endif

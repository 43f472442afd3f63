#include "features/finalize.h"

#include "base/unwind.h"
#include "features/callees.h"
#include "mark/mark.h"
#include "threads/register.h"

#include <errno.h>

enum {
  WEIGHT = 4096,   /* in bytes, while few objects are finalizable */
  MANY = 1024,     /* this many halve the weight */
  TOLERATED = 128, /* old objects that may wait for a major cycle, however few are alive */
};

/* An entry's `kind` is its order, its flag, and the offset of its address in units of OFFSET. A
 * pause only flags the entries of dead objects, in one pass. Unlinking them, which misses the
 * cache, is left to the thread that runs them. */
enum { ORDER_MASK = 3, DUE = 4, OFFSET = 8 };

struct ready {
  void *object;
  struct finalizer finalizer;
};

/* The heap lock guards all of these. */
static struct registry finalizers; /* object -> function, data and order */
static size_t due_count, due_end;  /* entries that are due: how many, and a place above them all */
static struct vector
    ready; /* of struct ready: those that were due, and had to leave the registry */
static struct vector late_data;    /* of uintptr_t: given while marking, and not yet shaded */
static size_t survivors;           /* of the last major cycle */
static bool any_data, any_ordered; /* ever; until then, a pause need not look for them */
static bool any_ready, unannounced;

int tri_finalize_on_demand;
void (*tri_finalize_notifier)(void);
void (*tri_finalize_shade_leaf)(struct cell cell);

static bool add(struct cell cell, size_t offset, struct finalizer finalizer,
                enum finalizer_order order) {
  bool has_data = in_heap((uintptr_t)finalizer.data);
  struct entry *entry = tri_registry_add(&finalizers, cell.start);
  if (!entry) return false;
  entry->value = (uintptr_t)finalizer.function;
  entry->data = (uintptr_t)finalizer.data;
  entry->kind = order + (offset <= UINT32_MAX / OFFSET ? (uint32_t)offset * OFFSET : 0);
  any_data |= has_data;
  any_ordered |= order != UNORDERED;
  if (has_data && is_marking()) PUSH(uintptr_t, &late_data, entry->data);
  return true;
}

static struct ready take(struct entry *entry) {
  struct ready taken = {(void *)(entry->key + entry->kind / OFFSET),
                        {(tri_finalizer *)entry->value, (void *)entry->data}};
  tri_rt_shade(entry->data); /* a deletion from the registry */
  if (entry->kind & DUE) due_count--;
  tri_registry_remove(&finalizers, entry);
  return taken;
}

static void make_ready(struct entry *entry) {
  *(struct ready *)vector_extend(&ready, sizeof(struct ready)) = take(entry);
  STORE(&any_ready, true, RELAXED);
}

int tri_finalize_exchange(void *address, struct finalizer *finalizer, enum finalizer_order order) {
  struct cell cell;
  struct finalizer wanted = *finalizer;
  *finalizer = (struct finalizer){0};
  if (!find_cell((uintptr_t)address, &cell)) return EINVAL;
  lock_heap();
  struct entry *entry = tri_registry_find(&finalizers, cell.start);
  if (entry && entry->kind & DUE)
    make_ready(entry); /* it is too late to cancel */
  else if (entry)
    *finalizer = take(entry).finalizer;
  bool done = !wanted.function || add(cell, (uintptr_t)address - cell.start, wanted, order);
  unlock_heap();
  HOLD(address);
  return done ? 0 : ENOMEM;
}

/* A program that keeps very many alive cannot be using them for anything scarce. */
size_t tri_finalize_weight(void) {
  return (size_t)WEIGHT * MANY / (MANY + LOAD(&survivors, RELAXED));
}

/* Only allocation's slow path runs finalizers, and a block of small cells lasts for thousands. */
void tri_finalize_soon(const void *object) {
  struct cell cell;
  if (!LOAD(&unannounced, RELAXED) || !tri_local.thread || !find_cell((uintptr_t)object, &cell))
    return;
  struct allocator *allocator = &tri_local.thread->allocator;
  size_t space = cell.block->space;
  if (tri_local.no_finalizers || space >= COUNT(struct lane, &allocator->lanes)) return;
  struct lane *lane = &ITEMS(struct lane, &allocator->lanes)[space];
  lock_heap();
  tri_lane_retire(lane);
  lane->rest = (struct patch){0};
  *run_of(allocator, space) = (struct tri_run){0};
  unlock_heap();
}

/* ---- Running them */

bool tri_finalize_any_ready(void) { return LOAD(&any_ready, RELAXED); }

/* Removing an entry only moves others down, so none that is due gets above `due_end`. */
static struct entry *last_due(void) {
  struct entry *entries = ITEMS(struct entry, &finalizers.entries);
  due_end = MIN(due_end, registry_count(&finalizers));
  while (!(entries[due_end - 1].kind & DUE)) due_end--;
  return &entries[due_end - 1];
}

static NOINLINE bool run_one(void) {
  struct ready next = {0};
  lock_heap();
  if (ready.size)
    next = POP(struct ready, &ready);
  else if (due_count)
    next = take(last_due());
  STORE(&any_ready, ready.size || due_count, RELAXED);
  if (!any_ready) STORE(&unannounced, false, RELAXED);
  unlock_heap();
  if (next.object)
    CALLBACK_GIVEN(next.finalizer.function, next.object, next.finalizer.data)(next.object,
                                                                              next.finalizer.data);
  return next.object;
}

static void run_all(void *count) {
  while (tri_finalize_any_ready() && run_one()) ++*(size_t *)count;
}

static void allow_finalizers(void *unused) {
  (void)unused;
  tri_local.no_finalizers--;
}

size_t tri_finalize_run(void) {
  size_t count = 0;
  current_thread();
  tri_local.no_finalizers++;
  tri_protect(run_all, allow_finalizers, &count);
  allow_finalizers(NULL);
  return count;
}

static void poll(void) {
  if (LIKELY(!tri_finalize_any_ready()) || tri_local.no_finalizers) return;
  void (*notifier)(void) = LOAD(&tri_finalize_notifier, RELAXED);
  if (!LOAD(&tri_finalize_on_demand, RELAXED))
    tri_finalize_run();
  else if (__atomic_exchange_n(&unannounced, false, __ATOMIC_RELAXED) && notifier)
    notifier();
}

bool tri_finalize_make_all_ready(void) {
  lock_heap();
  for (size_t count; (count = registry_count(&finalizers));)
    make_ready(&ITEMS(struct entry, &finalizers.entries)[count - 1]);
  unlock_heap();
  return tri_finalize_any_ready();
}

/* ---- In pauses */

static void begin(bool major) {
  if (major) finalizers.old = 0;
}

static void visit_ready(span_visitor *visit) {
  visit((uintptr_t)ready.data, (uintptr_t)ready.data + ready.size);
}

/* Data, and objects that are due, are roots. */
static void shade_data(bool first_pause, struct budget *budget) {
  (void)budget;
  if (first_pause && (any_data || due_count))
    FOR_EACH_YOUNG (entry, &finalizers) {
      if (entry->data) tri_mark_ambiguous(entry->data);
      if (entry->kind & DUE) tri_mark_ambiguous(entry->key);
    }
  while (late_data.size) tri_mark_ambiguous(POP(uintptr_t, &late_data));
}

static void shade_successors(struct cell cell, bool ignoring_self) {
  struct span self = {cell.start, cell.start + cell.size};
  if (cell.block->contents == CONTENTS_LEAF) {
    if (tri_finalize_shade_leaf) tri_finalize_shade_leaf(cell);
  } else if (!ignoring_self) {
    tri_mark_scan(self.start, self.end);
  } else {
    for (uintptr_t slot = self.start; slot < self.end; slot += WORD)
      if (in_heap(load_word(slot)) && !contains(self, load_word(slot)))
        tri_mark_scan(slot, slot + WORD);
  }
}

/* What an ordered object leads to must outlive its finalizer, so it is not ready in this cycle. */
static void mark_from_ordered(void) {
  struct cell cell;
  FOR_EACH_YOUNG (entry, &finalizers)
    if ((entry->kind & ORDER_MASK) != UNORDERED && find_cell(entry->key, &cell) && !is_marked(cell))
      shade_successors(cell, (entry->kind & ORDER_MASK) == ORDERED_IGNORING_SELF);
  tri_mark_to_fixed_point(&UNLIMITED);
}

/* Shading one object does not reach another before the marker drains, so one pass finds them all.
 */
static void select_ready(void) {
  if (registry_count(&finalizers) == finalizers.old) return;
  if (any_ordered) mark_from_ordered();
  size_t before = due_count;
  FOR_EACH_YOUNG (entry, &finalizers) {
    if (is_white(entry->key)) {
      entry->kind |= DUE;
      due_count++;
      tri_mark_ambiguous(entry->key);
    } else if (tri_mark_requests.pins_uncounted) {
      tri_mark_uncounted(entry->key);
    }
  }
  due_end = finalizers.old = registry_count(&finalizers);
  if (due_count == before) return;
  STORE(&any_ready, true, RELAXED);
  STORE(&unannounced, true, RELAXED);
}

static size_t alive(void) { return registry_count(&finalizers) - due_count; }

static void end(bool major) {
  if (major) STORE(&survivors, alive(), RELAXED);
}

/* Only a major cycle finds the old ones that have died, with all that they own. */
static bool wants_major(void) { return alive() > 2 * survivors + TOLERATED; }

static void follow(forwarder *forward) { tri_registry_follow(&finalizers, forward); }

const struct feature tri_finalize_feature = {.begin = begin,
                                             .visit_roots = visit_ready,
                                             .gather = shade_data,
                                             .revive = select_ready,
                                             .end = end,
                                             .follow = follow,
                                             .wants_major = wants_major,
                                             .poll = poll};

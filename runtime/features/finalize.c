#include "features/finalize.h"

#include "features/weak.h"
#include "mark/mark.h"
#include "threads/register.h"

#include <errno.h>

struct ready {
  void *object;
  struct finalizer finalizer;
};

static struct registry finalizers; /* object -> function, data and order */
static struct vector ready;        /* of struct ready; guarded by the heap lock */
static bool any_ready, unannounced;
bool tri_finalize_on_demand;
void (*tri_finalize_notifier)(void);

int tri_finalize_exchange(void *object, struct finalizer *finalizer, enum finalizer_order order) {
  struct cell cell;
  struct finalizer wanted = *finalizer;
  *finalizer = (struct finalizer){0};
  if (!find_cell((uintptr_t)object, &cell)) return EINVAL;
  lock_heap();
  struct entry *entry = tri_registry_find(&finalizers, cell.start);
  if (entry) {
    *finalizer = (struct finalizer){(tri_finalizer *)entry->value, (void *)entry->data};
    tri_rt_shade(entry->data); /* a deletion from the registry */
    tri_registry_remove(&finalizers, entry);
  }
  entry = wanted.function ? tri_registry_add(&finalizers, cell.start) : NULL;
  if (entry) {
    entry->value = (uintptr_t)wanted.function;
    entry->data = (uintptr_t)wanted.data;
    entry->kind = order;
  }
  unlock_heap();
  HOLD(object);
  return wanted.function && !entry ? ENOMEM : 0;
}

int tri_finalize(void *object, tri_finalizer *finalizer, void *data) {
  return tri_finalize_exchange(object, &(struct finalizer){finalizer, data}, UNORDERED);
}

bool tri_finalize_any_ready(void) { return LOAD(&any_ready, RELAXED); }

static NOINLINE bool run_one(void) {
  struct ready next = {0};
  lock_heap();
  if (ready.size) next = POP(struct ready, &ready);
  STORE(&any_ready, ready.size != 0, RELAXED);
  unlock_heap();
  if (next.object) next.finalizer.function(next.object, next.finalizer.data);
  return next.object;
}

size_t tri_finalize_run(void) {
  size_t count = 0;
  current_thread();
  tri_local.no_finalizers++;
  while (tri_finalize_any_ready() && run_one()) count++;
  tri_local.no_finalizers--;
  return count;
}

static void poll(void) {
  if (LIKELY(!tri_finalize_any_ready()) || tri_local.no_finalizers) return;
  void (*notifier)(void) = LOAD(&tri_finalize_notifier, RELAXED);
  if (!LOAD(&tri_finalize_on_demand, RELAXED))
    tri_finalize_run();
  else if (notifier && __atomic_exchange_n(&unannounced, false, __ATOMIC_RELAXED))
    notifier();
}

static void begin(bool major) {
  if (major) finalizers.old = 0;
}

static void visit_ready(span_visitor *visit) {
  visit((uintptr_t)ready.data, (uintptr_t)ready.data + ready.size);
}

/* The features that come after this one mark what it shades. */
static bool shade_data(struct budget *budget) {
  (void)budget;
  FOR_EACH_YOUNG (entry, &finalizers) tri_mark_ambiguous(entry->data);
  return true;
}

static void shade_successors(struct cell cell, bool ignoring_self) {
  if (cell.block->contents == CONTENTS_LEAF) return;
  struct span self = {cell.start, cell.start + cell.size};
  if (!ignoring_self) tri_mark_scan(self.start, self.end);
  for (uintptr_t slot = self.start; ignoring_self && slot < self.end; slot += WORD)
    if (!contains(self, load_word(slot))) tri_mark_scan(slot, slot + WORD);
  tri_weak_trace_again();
}

static void select_ready(void) {
  struct cell cell;
  FOR_EACH_YOUNG (entry, &finalizers)
    if (entry->kind != UNORDERED && find_cell(entry->key, &cell) && !is_marked(cell))
      shade_successors(cell, entry->kind == ORDERED_IGNORING_SELF);

  size_t first = COUNT(struct ready, &ready);
  FOR_EACH_YOUNG (entry, &finalizers) {
    if (!is_white(entry->key)) {
      tri_mark_uncounted(entry->key);
      continue;
    }
    PUSH(struct ready, &ready, (void *)entry->key,
         {(tri_finalizer *)entry->value, (void *)entry->data});
    tri_registry_remove(&finalizers, entry);
  }
  finalizers.old = registry_count(&finalizers);
  if (first == COUNT(struct ready, &ready)) return;

  for (size_t i = first; i < COUNT(struct ready, &ready); i++)
    tri_mark_ambiguous((uintptr_t)ITEMS(struct ready, &ready)[i].object);
  tri_weak_trace_again();
  STORE(&any_ready, true, RELAXED);
  STORE(&unannounced, true, RELAXED);
}

static void follow(forwarder *forward) { tri_registry_follow(&finalizers, forward); }

const struct feature tri_finalize_feature = {.begin = begin,
                                             .visit_roots = visit_ready,
                                             .trace = shade_data,
                                             .revive = select_ready,
                                             .follow = follow,
                                             .poll = poll};

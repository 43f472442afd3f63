// Ordered and unordered finalizers, replacing one, and running them on demand.
// RUN: %compare_with_boehm
// RUN: flags=--tri-barrier=yuasa; %compare_with_boehm
#include "Inputs/compare.h"

typedef struct Node {
  struct Node *next;
  long group, rank;
} Node;

typedef void Register(void *, GC_finalization_proc, void *, GC_finalization_proc *, void **);

static Register *chosen;
static long length, finalized[MANY], out_of_order, notifications;
static bool is_ring;

static void finalize(void *object, void *data) {
  Node *node = object;
  CHECK(*(long *)data == node->rank && (!node->next || node->next->group == node->group));
  out_of_order += finalized[node->group]++ != node->rank;
}

/* The links go through a node with no finalizer, unless a node points at itself. */
static void create(void) {
  for (long group = 0; group < MANY; group++) {
    Node *next = NULL, *last = NULL;
    for (long rank = length - 1; rank >= 0; rank--) {
      Node *node = GC_NEW(Node), *between = GC_NEW(Node);
      *between = (Node){next, group, -1};
      *node = (Node){between, group, rank};
      chosen(node, finalize, new_number(rank), NULL, NULL);
      next = node;
      if (!last) last = node;
    }
    if (is_ring) last->next = next;
  }
}

static long groups_finalized(void) {
  long groups = 0;
  for (long group = 0; group < MANY; group++) groups += finalized[group] == length;
  return groups;
}

static void start(Register *function, long nodes, bool ring) {
  collect();
  chosen = function, length = nodes, is_ring = ring, out_of_order = 0;
  memset(finalized, 0, sizeof finalized);
  without_trace(create);
}

static void scenario(const char *name, Register *function, long nodes, bool ring) {
  start(function, nodes, ring);
  for (long i = 0; i < nodes; i++) without_trace(collect);
  printf("%s: %s finalized\n", name, share(groups_finalized()));
  if (function != GC_register_finalizer_no_order) CHECK(out_of_order == 0);
}

static void replacing(void) {
  Node *node = GC_NEW(Node);
  GC_finalization_proc old = finalize;
  void *old_data = node;
  GC_REGISTER_FINALIZER(node, finalize, &length, &old, &old_data);
  SHOW(!old && !old_data);
  GC_REGISTER_FINALIZER_NO_ORDER(node, finalize, &chosen, &old, &old_data);
  SHOW(old == finalize && old_data == &length);
  GC_REGISTER_FINALIZER_IGNORE_SELF(node, NULL, NULL, &old, &old_data);
  SHOW(old == finalize && old_data == &chosen);
  GC_REGISTER_FINALIZER(node, NULL, NULL, &old, &old_data);
  SHOW(!old && !old_data);
  old = finalize;
  GC_REGISTER_FINALIZER(&length, finalize, NULL, &old, &old_data);
  SHOW(!old);
}

static void notify(void) { notifications++; }

static void on_demand(void) {
  GC_set_finalize_on_demand(1);
  GC_set_finalizer_notifier(notify);
  SHOW(GC_get_finalize_on_demand() && GC_get_finalizer_notifier() == notify);
  start(GC_register_finalizer, 1, false);
  collect();
  make_garbage(10000);
  SHOW(groups_finalized());
  SHOW(notifications > 0 && GC_should_invoke_finalizers());
  printf("%s invoked\n", share(GC_invoke_finalizers()));
  printf("%s finalized\n", share(groups_finalized()));
  SHOW(GC_should_invoke_finalizers());
  GC_set_finalize_on_demand(0);
}

int main(void) {
  GC_INIT();
  GC_set_warn_proc(GC_ignore_warn_proc);
  replacing();
  on_demand();
  scenario("ordered chains", GC_register_finalizer, 3, false);
  scenario("unordered chains", GC_register_finalizer_no_order, 3, false);
  scenario("chains that ignore self", GC_register_finalizer_ignore_self, 3, false);
  scenario("unordered rings", GC_register_finalizer_no_order, 3, true);
  scenario("loops that ignore self", GC_register_finalizer_ignore_self, 1, true);
  scenario("ordered loops", GC_register_finalizer, 1, true);
  scenario("ordered rings", GC_register_finalizer, 3, true);
  scenario("rings that ignore self", GC_register_finalizer_ignore_self, 3, true);
  return 0;
}

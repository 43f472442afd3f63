#include "features/weak.h"

#include "mark/mark.h"

#include <errno.h>

static struct vector ephemerons; /* of struct tri_weak *; guarded by the heap lock */
static size_t old_ephemerons;
static struct registry links[2]; /* short and long: the link's address -> its target */

/* In a pause, an ephemeron waits for whichever of itself and its key is white. It is looked at
 * again only when that is marked, so a chain takes linear time. */
static struct registry waiting; /* object -> the first ephemeron that waits for it */
static struct vector woken;     /* of struct tri_weak * */

#define FOR_EACH_YOUNG_EPHEMERON(item)                                                             \
  for (size_t place = old_ephemerons; place < COUNT(struct tri_weak *, &ephemerons); place++)      \
    for (struct tri_weak *item = ITEMS(struct tri_weak *, &ephemerons)[place]; item; (item) = NULL)

bool tri_weak_add(struct tri_weak *weak, void *key, void *value) {
  lock_heap();
  bool room = tri_vector_try_reserve(&ephemerons, ephemerons.size + sizeof(struct tri_weak *));
  if (room) PUSH(struct tri_weak *, &ephemerons, weak);
  *weak = (struct tri_weak){(uintptr_t)key, (uintptr_t)value, NULL};
  unlock_heap();
  return room;
}

/* Only a pause clears the word, and from the load on, a pause finds it in a register. That is
 * enough but for a deletion barrier, under which the program may store it unseen. */
static void *read_weakly(const uintptr_t *slot) {
  uintptr_t value = load_word((uintptr_t)slot);
  COMPILER_FENCE();
  if (tri_config.barrier.shades_old && is_marking()) tri_rt_shade(value);
  return (void *)value;
}

void *tri_weak_get(tri_weak *weak) { return weak ? read_weakly(&weak->key) : NULL; }
void *tri_ephemeron_value(tri_weak *weak) { return weak ? read_weakly(&weak->value) : NULL; }

static int add_link(struct registry *registry, void **link, uintptr_t target) {
  struct entry *entry = tri_registry_add(registry, (uintptr_t)link);
  if (entry) entry->value = target;
  return entry ? 0 : ENOMEM;
}

int tri_link_add(void **link, const void *target, bool is_long) {
  lock_heap();
  struct entry *existing = tri_registry_find(&links[is_long], (uintptr_t)link);
  if (existing) tri_registry_remove(&links[is_long], existing);
  int error = add_link(&links[is_long], link, (uintptr_t)target);
  unlock_heap();
  return existing ? EEXIST : error;
}

int tri_link_move(void **from, void **to, bool is_long) {
  struct registry *registry = &links[is_long];
  lock_heap();
  struct entry *entry = tri_registry_find(registry, (uintptr_t)from);
  int error = entry ? 0 : ENOENT;
  if (entry && from != to && tri_registry_find(registry, (uintptr_t)to)) error = EEXIST;
  if (!error) {
    uintptr_t target = entry->value;
    tri_registry_remove(registry, entry);
    error = add_link(registry, to, target);
  }
  unlock_heap();
  return error;
}

bool tri_link_remove(void **link, bool is_long) {
  lock_heap();
  struct entry *entry = tri_registry_find(&links[is_long], (uintptr_t)link);
  if (entry) tri_registry_remove(&links[is_long], entry);
  unlock_heap();
  return entry;
}

static void begin(bool major) {
  if (major) old_ephemerons = links[0].old = links[1].old = 0;
}

/* A link is read with no barrier, which a snapshot does not survive. */
static void gather(bool first_pause, struct budget *budget) {
  (void)first_pause;
  if (tri_config.barrier.invariant == INVARIANT_SNAPSHOT &&
      (links[0].entries.size || links[1].entries.size))
    *budget = UNLIMITED;
}

static void wake(uintptr_t object) {
  struct entry *entry = tri_registry_find(&waiting, object);
  if (!entry) return;
  for (struct tri_weak *weak = (struct tri_weak *)entry->value; weak; weak = weak->next_waiting)
    PUSH(struct tri_weak *, &woken, weak);
}

static bool wait_if_white(struct tri_weak *weak, uintptr_t address) {
  struct cell cell;
  if (!find_cell(address, &cell) || is_marked(cell)) return false;
  struct entry *entry = tri_registry_find(&waiting, cell.start);
  if (!registry_count(&waiting)) tri_mark_watch(1);
  if (!entry) entry = tri_registry_must_add(&waiting, cell.start);
  weak->next_waiting = (struct tri_weak *)entry->value;
  entry->value = (uintptr_t)weak;
  return true;
}

static void consider(struct tri_weak *weak) {
  if (!weak->key || !is_white(weak->value)) return;
  if (!wait_if_white(weak, (uintptr_t)weak) && !wait_if_white(weak, weak->key))
    tri_mark_exact(weak->value);
}

static bool reach_fixed_point(struct budget *budget) {
  do {
    while (woken.size) consider(POP(struct tri_weak *, &woken));
    if (!tri_mark_drain(budget)) return false;
  } while (woken.size);
  return true;
}

static void stop_waiting(void) {
  if (registry_count(&waiting)) tri_mark_watch(-1);
  tri_registry_clear(&waiting);
  woken.size = 0;
}

static bool trace(struct budget *budget) {
  if (!registry_count(&waiting))
    FOR_EACH_YOUNG_EPHEMERON (weak) consider(weak);
  return reach_fixed_point(budget);
}

static bool clear_if_dead(struct entry *link) {
  if (!is_white(link->value)) return true;
  STORE((uintptr_t *)link->key, 0, RELAXED);
  return false;
}

static void clear(void) {
  FOR_EACH_YOUNG_EPHEMERON (weak)
    if (is_white(weak->key)) weak->key = weak->value = 0;
  tri_registry_filter(&links[0], clear_if_dead);
}

static bool is_in_live_memory(struct entry *link) {
  if (is_white(link->key)) return false;
  /* Both are marked; this pins them, since the program's copy of the address is hidden. */
  if (tri_mark_requests.pins) tri_mark_ambiguous(link->key);
  if (tri_mark_requests.pins) tri_mark_ambiguous(link->value);
  return true;
}

static void prune_links(struct registry *registry) {
  tri_registry_filter(registry, is_in_live_memory);
  registry->old = registry_count(registry);
}

static void prune(bool major) {
  (void)major;
  stop_waiting();
  size_t kept = old_ephemerons;
  FOR_EACH_YOUNG_EPHEMERON (weak) {
    if (!weak->key || is_white((uintptr_t)weak)) continue;
    ITEMS(struct tri_weak *, &ephemerons)[kept++] = weak;
    tri_mark_uncounted(weak->key);
    tri_mark_uncounted(weak->value);
  }
  old_ephemerons = kept;
  ephemerons.size = kept * sizeof(struct tri_weak *);
  tri_registry_filter(&links[1], clear_if_dead);
  prune_links(&links[0]);
  prune_links(&links[1]);
}

static void visit_weak(span_visitor *visit) {
  FOR_EACH (struct tri_weak *, weak, &ephemerons)
    visit((uintptr_t)*weak, (uintptr_t)&(*weak)->next_waiting);
}

static void follow(forwarder *forward) {
  FOR_EACH (struct tri_weak *, weak, &ephemerons) {
    (*weak)->key = forward((*weak)->key);
    (*weak)->value = forward((*weak)->value);
  }
}

const struct feature tri_weak_feature = {.begin = begin,
                                         .gather = gather,
                                         .trace = trace,
                                         .shaded = wake,
                                         .resuming = stop_waiting,
                                         .clear = clear,
                                         .prune = prune,
                                         .follow = follow,
                                         .visit_weak = visit_weak};

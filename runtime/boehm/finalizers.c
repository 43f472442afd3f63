/* Finalizers and disappearing links. */
#include "barriers/copy.h"
#include "base/os.h"
#include "boehm/events.h"
#include "cycle/cycle.h"
#include "features/finalize.h"
#include "features/weak.h"
#include "include/gc/javaxfc.h"

#include <errno.h>

static int exchange(void *object, struct finalizer *finalizer, enum finalizer_order order) {
  bool is_wanted = finalizer->function;
  int error = tri_finalize_exchange(object, finalizer, order);
  if (error || !is_wanted || finalizer->function) return error;
  tri_cycle_charge(tri_finalize_weight());
  tri_finalize_soon(object);
  return 0;
}

int tri_finalize(void *object, tri_finalizer *finalizer, void *data) {
  return exchange(GC_base(object), &(struct finalizer){finalizer, data}, UNORDERED);
}

static void register_finalizer(void *object, struct finalizer finalizer, enum finalizer_order order,
                               GC_finalization_proc *old_function, void **old_data) {
  /* A program may go on using an object that it has hidden, until it next allocates. */
  if (finalizer.function) tri_events_join();
  if (exchange(object, &finalizer, order) == ENOMEM)
    tri_warn("out of memory: the finalizer of %p will not run", object);
  if (old_function) *old_function = finalizer.function;
  if (old_data) tri_store(old_data, finalizer.data);
}

#define REGISTER_FINALIZER(name, order)                                                            \
  void name(void *object, GC_finalization_proc function, void *data,                               \
            GC_finalization_proc *old_function, void **old_data) {                                 \
    register_finalizer(object, (struct finalizer){function, data}, order, old_function, old_data); \
  }
REGISTER_FINALIZER(GC_register_finalizer, ORDERED)
REGISTER_FINALIZER(GC_register_finalizer_ignore_self, ORDERED_IGNORING_SELF)
REGISTER_FINALIZER(GC_register_finalizer_no_order, UNORDERED)

int GC_should_invoke_finalizers(void) { return tri_finalize_any_ready(); }
int GC_invoke_finalizers(void) { return (int)tri_finalize_run(); }

void GC_finalize_all(void) {
  while (tri_finalize_make_all_ready()) tri_finalize_run();
}

static int as_status(int error) {
  switch (error) {
  case 0: return GC_SUCCESS;
  case EEXIST: return GC_DUPLICATE;
  case ENOENT: return GC_NOT_FOUND;
  default: return GC_NO_MEMORY;
  }
}

static void **checked(void **link) {
  if (!link || (uintptr_t)link % WORD)
    tri_abort("a disappearing link at %p is null or not aligned", (void *)link);
  tri_events_join(); /* a program with one thread may read its links with no lock */
  return link;
}

int GC_general_register_disappearing_link(void **link, const void *object) {
  return as_status(tri_link_add(checked(link), object, false));
}

int GC_register_disappearing_link(void **link) {
  void *object = GC_base((void *)link);
  if (!object) tri_abort("the disappearing link at %p is not in a collected object", (void *)link);
  return GC_general_register_disappearing_link(link, object);
}

int GC_register_long_link(void **link, const void *object) {
  return as_status(tri_link_add(checked(link), object, true));
}

int GC_move_disappearing_link(void **from, void **to) {
  return as_status(tri_link_move(from, checked(to), false));
}

int GC_move_long_link(void **from, void **to) {
  return as_status(tri_link_move(from, checked(to), true));
}

int GC_unregister_disappearing_link(void **link) { return tri_link_remove(link, false); }
int GC_unregister_long_link(void **link) { return tri_link_remove(link, true); }

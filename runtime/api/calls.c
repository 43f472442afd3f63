/* The slow path of calls whose callee may have no barriers, and the tables that avoid it. */
#include "base/config.h"
#include "base/os.h"
#include "features/callees.h"
#include "features/exposed.h"
#include "features/modules.h"
#include "threads/roots.h"
#include "threads/stacks.h"

static bool has_entries;

/* A caller reads the two tables one after the other, so an entry is never changed once it is set.
 * A function that finds its place taken comes here on every call. */
static void remember(uintptr_t function, uintptr_t entry) {
  uintptr_t *known = (uintptr_t *)table_at(TRI_KNOWN_TABLE) + (uint16_t)function;
  uintptr_t *place = (uintptr_t *)table_at(TRI_ENTRY_TABLE) + (uint16_t)function;
  uintptr_t found = LOAD(place, RELAXED);
  if (found != entry && (found || !CAS(place, &found, entry, ACQ_REL))) return;
  STORE(&has_entries, true, RELAXED);
  STORE(known, function, RELEASE);
}

void *tri_rt_enter(void *function, void **link, const char *name, const void *site,
                   const uintptr_t *words, size_t count) {
  uintptr_t entry = tri_callee_entry_for((uintptr_t)function, name);
  if (link && (entry || !count)) STORE(link, entry ? (void *)entry : function, RELAXED);
  if (entry) {
    if (!link && tri_config.card_shift)
      remember((uintptr_t)function, entry); /* the tables are mapped */
    return (void *)entry;
  }
  uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
  if (note_present_stack()) tri_stack_check_is_scanned(tri_roots_touch);
  if (UNLIKELY(in_heap(frame))) tri_expose_at(frame, "a fiber", site); /* frames have no barriers */
  tri_callee_give_to((uintptr_t)function, words, count, name, site);
  return function;
}

void tri_rt_bind(tri_lookup_caller *call, char *is_done) {
  if (!__atomic_exchange_n(is_done, 1, __ATOMIC_RELAXED)) tri_bind_module(call, tri_callee_entry);
}

void tri_rt_forget_functions(void) {
  tri_callee_forget();
  if (__atomic_exchange_n(&has_entries, false, __ATOMIC_RELAXED))
    tri_os_release((uintptr_t)table_at(TRI_KNOWN_TABLE), TRI_ENTRY_TABLE - TRI_KNOWN_TABLE);
}

#include "cycle/team.h"

#include "base/os.h"
#include "cycle/worker.h"
#include "mark/mark.h"
#include "mark/share.h"
#include "threads/world.h"

#include <errno.h>
#include <sched.h>

enum { SPINS = 200 };

/* A helper counts itself in and then reads `is_closed`, and the pause does the reverse, all in one
 * total order. So at least one of them sees the other. */
static uint32_t is_closed = true, helpers;

static bool nothing_more(void) { return false; }

static void wait_a_little(unsigned spins) { spins % SPINS ? spin_once() : (void)sched_yield(); }

static bool help(void) {
  if (LOAD(&is_closed, RELAXED) || !tri_share_is_stocked()) return false;
  int saved = errno;
  bool joins =
      FETCH_ADD(&helpers, 1, SEQ_CST) + 1 < tri_work_markers() && !LOAD(&is_closed, SEQ_CST);
  if (joins) tri_share_marking(&UNLIMITED, &is_closed, nothing_more);
  FETCH_ADD(&helpers, -1, SEQ_CST);
  errno = saved;
  return joins;
}

void tri_team_mark(struct budget *budget) {
  if (!tri_world_is_spinning() || tri_work_markers() < 2 || !budget->words) return;
  STORE(&tri_world_while_stopped, help, RELAXED);
  tri_mark_report(&tri_marker, &UNLIMITED);
  STORE(&is_closed, false, SEQ_CST);
  for (unsigned spins = 1; tri_share_marking(budget, &is_closed, nothing_more) == SHARE_STARVED;) {
    tri_mark_report(&(struct marker){0}, budget);
    if (!budget->words) break;
    for (unsigned i = 0; i < SPINS / 8 && !tri_share_is_stocked(); i++) wait_a_little(spins++);
  }
  STORE(&is_closed, true, SEQ_CST);
  for (unsigned spins = 1; LOAD(&helpers, SEQ_CST); spins++) wait_a_little(spins);
}

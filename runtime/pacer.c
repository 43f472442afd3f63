#include "pacer.h"

#include "mark.h"
#include "stats.h"

#define MIN_NURSERY (4 * MIB)
#define MAX_NURSERY (32 * MIB)
#define MIN_GROWTH (4 * MIB)
enum {
  PACE = 4,          /* words scanned for each word allocated, once the runway is used up */
  MIN_DEBT = 32768,  /* in words: less is not worth an assist */
  MAX_PRESSURE = 6,  /* rounds that fail to halve the work, before one pause finishes it */
  STALE_FACTOR = 64, /* a major cycle comes after this many times the old objects are allocated */
};

static struct {
  size_t allocated;                     /* ever */
  size_t due_at, overrun_at, assist_at; /* values of `allocated` */
  size_t work_at_assist; /* tri_mark_work when `allocated` was last below assist_at */
  size_t nursery, live, old, growth;
  size_t began_at, ended_at, major_ended_at;
  size_t work_at_begin, work_at_round, last_round, major_work;
  unsigned pressure, majors_owed, backoff;
  bool major_demanded;
} pacer = {
    .due_at = MIN_NURSERY, .overrun_at = SIZE_MAX, .nursery = MIN_NURSERY, .growth = MIN_GROWTH};

#define GET(field) LOAD(&pacer.field, RELAXED)
#define SET(field, value) STORE(&pacer.field, value, RELAXED)

void tri_pacer_allocated(size_t size) {
  if (pacer.allocated <= GET(assist_at)) SET(work_at_assist, tri_mark_work());
  SET(allocated, pacer.allocated + size);
  add_stat(&tri_stats.bytes_allocated, size);
}

size_t tri_pacer_young(void) { return pacer.allocated - pacer.ended_at; }

bool tri_pacer_is_due(size_t size) { return GET(allocated) + size >= GET(due_at); }
bool tri_pacer_is_overrun(void) { return GET(allocated) >= GET(overrun_at); }

size_t tri_pacer_idle_allowed(void) { return 2 * (GET(growth) + GET(nursery)); }
bool tri_pacer_has_surplus(void) {
  return LOAD(&tri_heap.idle, RELAXED) > tri_pacer_idle_allowed();
}

size_t tri_pacer_owed(bool delegated) {
  if (!is_marking()) return delegated ? 0 : MIN_DEBT;
  size_t allocated = GET(allocated), assist_at = GET(assist_at);
  if (allocated <= assist_at) return 0;
  size_t due = (allocated - assist_at) / WORD * PACE << MIN(GET(pressure), 2);
  size_t done = tri_mark_work() - GET(work_at_assist);
  return due > done + MIN_DEBT ? due - done : 0;
}

void tri_pacer_demand_major(void) { pacer.major_demanded = true; }
bool tri_pacer_needs_major(void) { return pacer.major_demanded || !tri_config.barrier.cards; }

struct pause tri_pacer_first_pause(void) {
  bool major = tri_pacer_needs_major() || pacer.majors_owed ||
               pacer.old > pacer.live + pacer.growth ||
               (GET(allocated) - pacer.major_ended_at) / STALE_FACTOR > pacer.old + MIN_NURSERY;
  return (struct pause){major, SLICE_TIME, SIZE_MAX};
}

struct pause tri_pacer_next_pause(void) {
  size_t round = tri_mark_work() - pacer.work_at_round;
  if (round >= pacer.last_round / 2) {
    SET(pressure, pacer.pressure + 1);
    if (GET(allocated) < pacer.assist_at) SET(assist_at, GET(allocated));
  }
  pacer.last_round = round;
  pacer.work_at_round += round;
  if (pacer.pressure < MAX_PRESSURE)
    return (struct pause){false, SLICE_TIME << (MAX(pacer.pressure, 3) - 3), SIZE_MAX};
  add_stat(&tri_stats.cycles_forced, 1);
  return (struct pause){false, FOREVER, SIZE_MAX};
}

static size_t room(void) { return tri_heap.limit - MIN(tri_heap.limit, pacer.old); }

void tri_pacer_begin(bool major) {
  size_t runway = major ? MAX(pacer.nursery, pacer.growth / 2) : pacer.nursery;
  if (tri_config.options.mode != MODE_CONCURRENT) runway = 0;
  pacer.began_at = pacer.allocated;
  SET(assist_at, pacer.allocated + MIN(runway, room() / 4));
  SET(overrun_at, pacer.allocated + 2 * (pacer.old + pacer.growth + 4 * pacer.nursery));
  pacer.work_at_begin = pacer.work_at_round = tri_mark_work();
  SET(work_at_assist, tri_mark_work());
  pacer.last_round = SIZE_MAX;
  SET(pressure, 0);
  if (major) pacer.major_demanded = false;
}

void tri_pacer_end(bool major) {
  size_t work = tri_mark_work() - pacer.work_at_begin, young = pacer.allocated - pacer.ended_at;
  pacer.old = tri_mark_bytes();
  pacer.ended_at = pacer.allocated;
  if (major) {
    pacer.live = pacer.old;
    pacer.major_ended_at = pacer.allocated;
    pacer.major_work = work;
    SET(growth, MAX(MIN_GROWTH, MIN(pacer.live / 2, room() / 2)));
    pacer.majors_owed -= pacer.majors_owed > 0;
  } else if (work * WORD > young / 8) {
    SET(nursery, MIN(2 * pacer.nursery, MAX(MIN_NURSERY, MIN(MAX_NURSERY, pacer.old))));
  } else if (work * WORD < young / 64) {
    SET(nursery, MAX(MIN_NURSERY, pacer.nursery / 4 * 3));
  }
  size_t next = tri_config.barrier.cards ? pacer.nursery : MAX(MIN_NURSERY, pacer.live);
  SET(due_at, pacer.allocated + MAX(MIN(next, room() / 2), MIB / 4));
  SET(overrun_at, pacer.due_at + 2 * (pacer.old + pacer.growth + 4 * pacer.nursery));
  STORE(&tri_stats.bytes_live, pacer.old, RELAXED);
}

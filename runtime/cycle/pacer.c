/* After a major cycle the heap gets a goal, in proportion to what is live. Cycles are timed to end
 * as the room below the goal is used up, or sooner while that is cheap. A cycle is minor when that
 * promises less marking for each byte that it makes available. */
#include "cycle/pacer.h"

#include "base/stats.h"
#include "mark/mark.h"

#define MIN_ROOM MIB
/* The room is as large as what is live, plus three quarters of that, up to this much. */
#define MAX_EXTRA_ROOM (16 * MIB)
/* A small heap gets four times what is live instead, up to this much. */
#define SMALL_ROOM (3 * MIB)
/* For a cycle that marks less than this, a second core costs more than it saves. */
#define CACHED_HEAP (32 * MIB)
#define MAX_LEAD 0.5    /* the part of the room that may be left when a cycle starts */
#define COSTLY 0.1      /* a minor cycle that scans more of the nursery enlarges it */
#define FORGETTING 0.93 /* of a minor cycle's cost, at each major one that follows no minor one */
enum {
  PACE = 8,          /* words scanned for each word allocated beyond the goal */
  SHORT_PACE = 32,   /* the same in a small heap: ending soon leaves fewer cards to scan again */
  MIN_DEBT = 16384,  /* in words: less is not worth an assist */
  MAX_PRESSURE = 5,  /* rounds that fail to halve the work, before one pause finishes it */
  STALE_FACTOR = 64, /* a major cycle comes once this many times the goal has been allocated */
  PAUSE_COST = 8192, /* of a pause's fixed work, in words */
};

/* What a cycle of one kind is expected to cost, going by the last. */
struct estimate {
  size_t work;      /* in words */
  size_t allocated; /* while it ran */
};

static struct {
  size_t allocated;                     /* ever */
  size_t due_at, assist_at, overrun_at; /* values of `allocated` */
  size_t began_at, ended_at, major_ended_at;
  size_t work_at_begin, work_at_assist, work_at_round, work_at_major; /* values of tri_mark_work */
  size_t goal, old, nursery, last_round, pace;
  struct estimate minor, major;
  double work_rate, survival; /* of the last minor cycle, for each young byte */
  unsigned pressure;
  bool major_next, major_demanded, delegates;
} pacer = {.due_at = MIN_ROOM,
           .assist_at = MIN_ROOM,
           .overrun_at = SIZE_MAX,
           .goal = MIN_ROOM,
           .nursery = MIN_ROOM};

/* Each field has one writer at a time, and a stale value only shifts a decision a little. */
#define GET(field) LOAD(&pacer.field, RELAXED)
#define SET(field, value) STORE(&pacer.field, value, RELAXED)

void tri_pacer_charge(size_t size) {
  if (pacer.allocated <= GET(assist_at)) SET(work_at_assist, tri_mark_work());
  SET(allocated, pacer.allocated + size);
}

void tri_pacer_allocated(size_t size) {
  tri_pacer_charge(size);
  add_stat(&tri_stats.bytes_allocated, size);
}

size_t tri_pacer_young(void) { return pacer.allocated - pacer.ended_at; }

bool tri_pacer_is_due(size_t size) { return GET(allocated) + size >= GET(due_at); }
bool tri_pacer_is_overrun(void) { return GET(allocated) >= GET(overrun_at); }

unsigned tri_pacer_steps(void) {
  unsigned pressure = MIN(GET(pressure), MAX_PRESSURE);
  return pressure < 2 || !is_marking() ? 1 : 1U << 2 * pressure;
}

bool tri_pacer_is_large(void) { return GET(old) >= CACHED_HEAP; }

size_t tri_pacer_room(void) {
  size_t allocated = GET(allocated), due_at = GET(due_at);
  return due_at - MIN(due_at, allocated);
}

bool tri_pacer_has_surplus(void) {
  return LOAD(&tri_heap.idle, RELAXED) > LOAD(&tri_heap.idle_allowed, RELAXED);
}

size_t tri_pacer_owed(bool delegated) {
  if (!is_marking()) return delegated ? 0 : MIN_DEBT;
  size_t allocated = GET(allocated), assist_at = GET(assist_at);
  if (allocated <= assist_at) return 0;
  size_t due = (allocated - assist_at) / WORD * GET(pace) << MIN(GET(pressure), 2);
  size_t done = tri_mark_work() - GET(work_at_assist);
  return due > done + MIN_DEBT ? due - done : 0;
}

bool tri_pacer_delegates(void) { return pacer.delegates; }

void tri_pacer_demand_major(void) { pacer.major_demanded = true; }
bool tri_pacer_needs_major(void) { return pacer.major_demanded || !tri_config.barrier.cards; }

struct pause tri_pacer_first_pause(void) {
  return (struct pause){tri_pacer_needs_major() || pacer.major_next, SLICE_TIME, SIZE_MAX};
}

struct pause tri_pacer_next_pause(void) {
  size_t round = tri_mark_work() - pacer.work_at_round;
  if (round >= pacer.last_round / 2) {
    SET(pressure, pacer.pressure + 1);
    if (GET(allocated) < pacer.assist_at) SET(assist_at, GET(allocated));
  }
  pacer.last_round = round;
  pacer.work_at_round += round;
  if (pacer.pressure < MAX_PRESSURE) return (struct pause){false, SLICE_TIME, SIZE_MAX};
  add_stat(&tri_stats.cycles_forced, 1);
  return (struct pause){false, FOREVER, SIZE_MAX};
}

void tri_pacer_begin(bool major) {
  pacer.began_at = pacer.allocated;
  pacer.work_at_begin = pacer.work_at_round = tri_mark_work();
  enum mode mode = tri_config.options.mode;
  size_t expected =
      major ? pacer.old : (size_t)(pacer.work_rate * (double)tri_pacer_young()) * WORD;
  bool is_short = expected < CACHED_HEAP;
  pacer.delegates = mode == MODE_CONCURRENT || (mode == MODE_DEFAULT && !is_short);
  SET(pace, is_short ? SHORT_PACE : PACE);
  SET(assist_at, pacer.delegates ? MAX(pacer.assist_at, pacer.allocated) : pacer.allocated);
  SET(overrun_at, pacer.assist_at + 2 * pacer.goal + 32 * MIB);
  SET(work_at_assist, tri_mark_work());
  pacer.last_round = SIZE_MAX;
  SET(pressure, 0);
  if (major) pacer.major_demanded = false;
}

static void learn_from_major(struct estimate cost, size_t marked) {
  /* Without a minor cycle to go by, hope grows that one would pay. */
  if (pacer.major_ended_at == pacer.ended_at) {
    pacer.work_rate *= FORGETTING;
    pacer.survival *= FORGETTING;
  }
  pacer.major = cost;
  pacer.major_ended_at = pacer.allocated;
  pacer.work_at_major = tri_mark_work();
  /* Some of what was marked while the program ran has died since, and is no reason to grow. */
  size_t live = marked - MIN(marked / 2, cost.allocated / 2);
  size_t room = live + MIN(live / 4 * 3, MAX_EXTRA_ROOM);
  room = MAX(room, MAX(MIN_ROOM, MIN(4 * live, SMALL_ROOM)));
  room = MIN(room, (tri_heap.limit - MIN(marked, tri_heap.limit)) / 2);
  SET(goal, marked + MAX(room, MIB / 4));
  STORE(&tri_heap.idle_allowed, pacer.goal + 16 * MIB, RELAXED);
}

static void learn_from_minor(struct estimate cost, size_t marked) {
  double young = (double)(tri_pacer_young() + 1);
  pacer.minor = cost;
  pacer.work_rate = (double)(cost.work + PAUSE_COST) / young;
  pacer.survival = (double)(marked - MIN(marked, pacer.old)) / young;
  if (pacer.work_rate * WORD > COSTLY)
    pacer.nursery = MIN(2 * pacer.nursery, pacer.goal);
  else if (pacer.work_rate * WORD < COSTLY / 4)
    pacer.nursery = pacer.nursery / 8 * 7;
  pacer.nursery = MAX(pacer.nursery, MIN_ROOM);
}

/* Whether a minor cycle after `young` more bytes would lower the marking for each byte allocated,
 * taken over the whole period from one major cycle to the next. */
static bool minor_pays(size_t young, size_t room) {
  double gain = (double)room - pacer.survival * (double)young;
  double period = (double)(pacer.allocated - pacer.major_ended_at + young);
  double period_work =
      (double)(tri_mark_work() - pacer.work_at_major + pacer.major.work + PAUSE_COST);
  if (period > (double)pacer.goal * STALE_FACTOR + 256 * MIB) return false;
  return gain > 0 &&
         (young < room || pacer.work_rate * (double)young / gain < period_work / period);
}

static void plan(void) {
  size_t room = MAX(pacer.goal - MIN(pacer.goal, pacer.old), MIB / 4);
  size_t young = MIN(room, pacer.nursery);
  pacer.major_next =
      !tri_config.barrier.cards || pacer.old >= pacer.goal || !minor_pays(young, room);
  if (pacer.major_next) young = room;
  FOR_EACH_FEATURE (feature, wants_major) pacer.major_next |= feature->wants_major();
  struct estimate next = pacer.major_next ? pacer.major : pacer.minor;
  size_t lead = MIN(next.allocated + next.allocated / 4, (size_t)((double)young * MAX_LEAD));
  SET(due_at, pacer.allocated + young - (young == room ? lead : 0));
  SET(assist_at, pacer.allocated + MIN(room, 2 * young));
  SET(overrun_at, pacer.assist_at + 2 * pacer.goal + 32 * MIB);
}

void tri_pacer_end(bool major) {
  struct estimate cost = {tri_mark_work() - pacer.work_at_begin, pacer.allocated - pacer.began_at};
  (major ? learn_from_major : learn_from_minor)(cost, marked_bytes());
  SET(old, marked_bytes());
  pacer.ended_at = pacer.allocated;
  STORE(&tri_stats.bytes_live, pacer.old, RELAXED);
  plan();
}

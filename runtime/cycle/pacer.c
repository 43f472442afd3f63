/* After a major cycle the heap gets a goal, in proportion to what is live. A cycle starts early
 * enough to end before the room below the goal is used up, or sooner while that is cheap. It is
 * minor when that promises less marking for each byte that it makes available. While it runs, each
 * byte allocated adds a debt of marking, which marker threads or the allocating ones pay. */
#include "cycle/pacer.h"

#include "base/stats.h"
#include "heap/lanes.h"
#include "mark/mark.h"

#define MIN_ROOM MIB
#define THREAD_ROOM (2 * MIB)
#define GROWTH 85 /* percent of what is live */
/* A small heap gets this many times what is live instead, up to SMALL_ROOM. */
#define SMALL_FACTOR 2
#define SMALL_ROOM (2 * MIB)
/* A heap below this size is marked in under half of 10 ms. Spreading that out would only let the
 * program make more work, and a second core would cost more in cache lines than it saves. */
#define BRIEF_HEAP (20 * MIB)
#define LARGE_HEAP (32 * MIB)
#define LEAST_HELPED                                                                               \
  (4 * MIB)          /* in other heaps, marker threads join a cycle that marks this much */
#define LEAD 1.15    /* a cycle starts this many times the last one's allocation before the goal */
#define MAX_LEAD 0.9 /* but with at most this part of the room left */
/* The parts of the room by which the goal is passed before a cycle is pressed, and desperate. */
#define SLACK 0.33
#define MOST_SLACK 0.9
#define FLOATING 0.33   /* of what a cycle sees allocated, the least part that it marks in vain */
#define COSTLY 0.1      /* a minor cycle that scans more of the nursery enlarges it */
#define FORGETTING 0.93 /* of a minor cycle's cost, at each major one that follows no minor one */
/* After a minor cycle that kept more than FAILED, the next risks only this part of the room. */
#define TRIAL 0.2
#define FAILED 0.6
/* In words scanned for each word allocated. Where the allocating threads mark, ending soon leaves
 * fewer cards to scan again. */
#define UNAIDED_PACE 64.0
#define URGENT_PACE 8.0
#define URGENT_PRESSURE 2
#define SECOND (1000000 * MICROSECOND)
enum {
  MIN_DEBT = 16384, /* in words: less is not worth an assist */
  MAX_PRESSURE = 5, /* rounds that fail to halve the work, before one pause finishes it */
  STALE_FACTOR =
      50,        /* dead old objects are looked for in at most one part in this many of the time */
  WORD_TIME = 2, /* nanoseconds, roughly, to scan one */
  PAUSE_COST = 8192, /* of a pause's fixed work, in words */
  THREAD_COST = 512, /* and for each thread */
  FULL_PARTS = 50,   /* a full heap has a major cycle for each part in this many allocated */
  MOST_FULL = 8,     /* major cycles in a row */
};

/* What a cycle of one kind is expected to cost, going by the last. */
struct estimate {
  size_t work;      /* in words */
  size_t allocated; /* while it ran */
};

static struct {
  size_t allocated;                                             /* ever */
  size_t due_at, goal_at, pressed_at, desperate_at, overrun_at; /* values of `allocated` */
  size_t began_at, ended_at, major_ended_at;                    /* the same */
  size_t work_due, work_at_begin, work_at_round, work_at_major; /* values of tri_mark_work */
  size_t goal, live, old, nursery;                              /* in bytes */
  size_t roots, last_round;                                     /* in words */
  uint64_t major_ended;                                         /* the time */
  struct estimate minor, major;
  double pace;
  double work_rate, survival; /* of the last minor cycle, for each young byte */
  unsigned pressure, times_full, threads, threads_seen, epoch;
  bool is_needed;        /* allocation, and not the program, has asked for a cycle */
  bool has_minor_failed; /* the last one kept most of what was young */
  bool is_major, is_long, major_next, major_demanded;
} pacer = {.due_at = MIN_ROOM,
           .goal_at = MIN_ROOM,
           .pressed_at = 2 * MIN_ROOM,
           .desperate_at = 2 * MIN_ROOM,
           .overrun_at = SIZE_MAX,
           .goal = MIN_ROOM,
           .nursery = MIN_ROOM,
           .epoch = 1};

/* Each field has one writer at a time, and a stale value only shifts a decision a little. */
#define GET(field) LOAD(&pacer.field, RELAXED)
#define SET(field, value) STORE(&pacer.field, value, RELAXED)

static size_t less(size_t from, size_t amount) { return from - MIN(from, amount); }
static size_t scaled(size_t size, double factor) { return (size_t)((double)size * factor); }

/* A pause costs far more once it must stop other threads, and they fill the room sooner. */
static size_t least_room(void) {
  size_t running = MIN(tri_pacer_threads(), tri_config.processors);
  return running > 1 ? running * THREAD_ROOM : MIN_ROOM;
}

/* The room that a heap with this much alive may fill before it has been collected again. */
static size_t room_for(size_t live) {
  size_t growth = LOAD(&tri_config.options.growth, RELAXED);
  size_t room = scaled(live + GET(roots) * WORD / 2, (growth ? (double)growth : GROWTH) / 100);
  return MAX(room, MAX(least_room(), growth ? 0 : MIN(scaled(live, SMALL_FACTOR), SMALL_ROOM)));
}

/* ---- While a cycle runs */

/* A heap whose live part has grown is meant to pass its goal. */
static size_t grown(void) {
  return is_marking() && GET(is_major) ? less(marked_bytes(), GET(goal) / 2 + GET(goal) / 8) : 0;
}

enum urgency tri_pacer_urgency(size_t size) {
  size_t used = LOAD(&tri_heap.used, RELAXED) + size;
  size_t reached = less(GET(allocated) + size, grown() / 2);
  unsigned pressure = is_marking() ? GET(pressure) : 0;
  if (reached >= GET(desperate_at) || pressure > URGENT_PRESSURE ||
      used + used / 16 > LOAD(&tri_heap.limit, RELAXED))
    return DESPERATE;
  return reached >= GET(pressed_at) || pressure == URGENT_PRESSURE ? PRESSED : CALM;
}

void tri_pacer_charge(size_t size) {
  SET(allocated, pacer.allocated + size);
  if (!is_marking()) return;
  double pace = pacer.pace;
  if (tri_pacer_urgency(0) != CALM) {
    pace = MAX(pace, URGENT_PACE) * (1 << MIN(GET(pressure), 2));
    SET(work_due, MAX(pacer.work_due, tri_mark_work()));
  }
  SET(work_due, pacer.work_due + scaled(size / WORD, pace));
}

void tri_pacer_allocated(size_t size) {
  tri_pacer_charge(size);
  add_stat(&tri_stats.bytes_allocated, size);
}

void tri_pacer_note_thread(void) {
  static _Thread_local unsigned noted_in;
  if (noted_in == pacer.epoch) return;
  noted_in = pacer.epoch;
  pacer.threads_seen++;
  SET(threads, MAX(pacer.threads, pacer.threads_seen));
}

unsigned tri_pacer_threads(void) { return MAX(GET(threads), 1); }
size_t tri_pacer_young(void) { return pacer.allocated - pacer.ended_at; }
bool tri_pacer_is_due(size_t size) { return GET(allocated) + size >= GET(due_at); }
bool tri_pacer_is_overrun(void) { return less(GET(allocated), 2 * grown()) >= GET(overrun_at); }
bool tri_pacer_is_brief(void) { return GET(old) < BRIEF_HEAP; }
bool tri_pacer_is_large(void) { return GET(old) >= LARGE_HEAP; }
size_t tri_pacer_room(void) { return less(GET(due_at), GET(allocated)); }

bool tri_pacer_gives_up(void) {
  return GET(times_full) >= MOST_FULL &&
         __atomic_exchange_n(&pacer.times_full, 0, __ATOMIC_RELAXED);
}

unsigned tri_pacer_steps(void) {
  unsigned pressure = MIN(GET(pressure), MAX_PRESSURE);
  return pressure < 2 || !is_marking() ? 1 : 1U << 2 * pressure;
}

bool tri_pacer_has_surplus(void) {
  return LOAD(&tri_heap.idle, RELAXED) > LOAD(&tri_heap.idle_allowed, RELAXED);
}

size_t tri_pacer_owed(void) {
  size_t owed = less(GET(work_due), tri_mark_work());
  return owed >= MIN_DEBT ? owed : 0;
}

/* Marker threads get the processors that the program leaves, but in a concurrent cycle no more than
 * half of all: beyond that they would mostly wait for memory. */
unsigned tri_pacer_helpers(void) {
  unsigned spare = (unsigned)less(tri_config.processors, tri_pacer_threads());
  spare = MIN(spare, (tri_config.processors + 1) / 2);
  if (tri_config.options.mode == MODE_CONCURRENT) return MAX(spare, 1);
  return pacer.is_long ? spare : 0;
}

void tri_pacer_demand_major(void) { pacer.major_demanded = true; }
bool tri_pacer_needs_major(void) { return pacer.major_demanded || !tri_config.barrier.cards; }

void tri_pacer_note_need(void) { SET(is_needed, true); }

struct pause tri_pacer_first_pause(void) {
  tri_pacer_note_need();
  return (struct pause){tri_pacer_needs_major() || pacer.major_next, SLICE_TIME, SIZE_MAX};
}

struct pause tri_pacer_next_pause(void) {
  size_t round = tri_mark_work() - pacer.work_at_round;
  if (round >= pacer.last_round / 2) SET(pressure, pacer.pressure + 1);
  pacer.last_round = round;
  pacer.work_at_round += round;
  if (pacer.pressure < MAX_PRESSURE) return (struct pause){false, SLICE_TIME, SIZE_MAX};
  add_stat(&tri_stats.cycles_forced, 1);
  return (struct pause){false, FOREVER, SIZE_MAX};
}

void tri_pacer_roots(size_t words) {
  SET(roots, words + (size_t)tri_allocator_count() * THREAD_COST);
}

void tri_pacer_begin(bool major) {
  size_t young = tri_pacer_young();
  size_t expected =
      major ? MAX(pacer.major.work, pacer.old / WORD) : scaled(young, pacer.work_rate);
  size_t runway =
      MAX(less(pacer.goal_at, pacer.allocated), less(pacer.goal, pacer.live) / 8 + BLOCK_SIZE);
  SET(is_major, major);
  pacer.is_long = !tri_pacer_is_brief() && (major || expected * WORD >= LEAST_HELPED);
  pacer.pace = 1.1 * (double)(expected * WORD) / (double)runway;
  if (!tri_pacer_helpers() || !may_use_marker_thread()) pacer.pace = MAX(pacer.pace, UNAIDED_PACE);
  pacer.began_at = pacer.allocated;
  pacer.work_at_begin = pacer.work_at_round = tri_mark_work();
  pacer.last_round = SIZE_MAX;
  SET(work_due, tri_mark_work());
  SET(overrun_at, MAX(pacer.overrun_at, pacer.allocated + pacer.goal));
  SET(pressure, 0);
  if (major) pacer.major_demanded = false;
}

/* ---- As a cycle ends */

static void learn_from_major(struct estimate cost, size_t marked) {
  /* Without a minor cycle to go by, hope grows that one would pay. */
  if (pacer.major_ended_at == pacer.ended_at) {
    pacer.work_rate *= FORGETTING;
    pacer.survival *= FORGETTING;
  }
  if (__atomic_exchange_n(&pacer.is_needed, false, __ATOMIC_RELAXED)) {
    bool is_full = marked > tri_heap.limit - tri_heap.limit / 16 &&
                   pacer.allocated - pacer.major_ended_at < tri_heap.limit / FULL_PARTS;
    SET(times_full, is_full ? GET(times_full) + 1 : 0);
  }
  pacer.major = cost;
  pacer.major_ended_at = pacer.allocated;
  pacer.major_ended = tri_os_now();
  pacer.work_at_major = tri_mark_work();
  /* Some of what was marked while the program ran has died since, and is no reason to grow. */
  double floating = MAX(FLOATING, MIN(pacer.survival, 1));
  pacer.live = marked - MIN(marked / 2, scaled(cost.allocated, floating));
  size_t room = room_for(pacer.live), free = less(tri_heap.limit, marked);
  room = MIN(MAX(less(pacer.live + room, marked), room * 2 / 5), free / 2);
  SET(goal, marked + MAX(room, MIB / 4));
  STORE(&tri_heap.idle_allowed, pacer.goal + 16 * MIB, RELAXED);
}

static void learn_from_minor(struct estimate cost, size_t marked) {
  double young = (double)(tri_pacer_young() + 1);
  pacer.minor = cost;
  pacer.work_rate = (double)(cost.work + pacer.roots + PAUSE_COST) / young;
  pacer.survival = (double)less(marked, pacer.old) / young;
  pacer.has_minor_failed = pacer.survival > FAILED;
  if (pacer.work_rate * WORD > COSTLY)
    pacer.nursery = MIN(2 * pacer.nursery, pacer.goal);
  else if (pacer.work_rate * WORD < COSTLY / 4)
    pacer.nursery = pacer.nursery / 8 * 7;
  pacer.nursery = MAX(pacer.nursery, MIN_ROOM);
}

/* Old objects may have died while the heap stayed below its goal. */
static bool is_stale(void) {
  uint64_t cost = (uint64_t)MAX(pacer.major.work, pacer.old / WORD) * WORD_TIME;
  if (pacer.allocated - pacer.major_ended_at > 64 * pacer.goal + 256 * MIB) return true;
  return pacer.major_ended && tri_os_now() - pacer.major_ended > MAX(SECOND, cost * STALE_FACTOR);
}

/* Whether a minor cycle after `young` more bytes would lower the marking for each byte allocated,
 * taken over the whole period from one major cycle to the next. */
static bool minor_pays(size_t young, size_t room) {
  double gain = (double)room - pacer.survival * (double)young;
  double period = (double)(pacer.allocated - pacer.major_ended_at + young);
  double period_work =
      (double)(tri_mark_work() - pacer.work_at_major + pacer.major.work + pacer.roots + PAUSE_COST);
  return gain > 0 &&
         (young < room || pacer.work_rate * (double)young / gain < period_work / period);
}

/* How much earlier than the goal a cycle must start. */
static size_t lead_of(struct estimate cost, size_t room) {
  return MIN(scaled(cost.allocated, LEAD), scaled(room, MAX_LEAD));
}

static void plan(void) {
  size_t whole = MAX(less(pacer.goal, pacer.live), MIB / 4);
  size_t room = MAX(less(pacer.goal, pacer.old), MIB / 4), major_lead = lead_of(pacer.major, whole);
  size_t young = MIN(room, MAX(pacer.nursery, MAX(least_room(), MIN_ROOM * tri_pacer_threads())));
  /* What a minor cycle keeps must still leave the major one its lead. */
  pacer.major_next = !tri_config.barrier.cards || pacer.old >= pacer.goal || is_stale() ||
                     !minor_pays(young, room) || scaled(young, pacer.survival) + major_lead > room;
  size_t due = pacer.major_next ? less(room, major_lead)
               : young == room  ? room - lead_of(pacer.minor, room)
                                : young;
  if (!pacer.major_next && pacer.has_minor_failed && !tri_pacer_is_brief())
    due = MIN(due, scaled(room, TRIAL));
  FOR_EACH_FEATURE (feature, wants_major) pacer.major_next |= feature->wants_major();
  SET(due_at, pacer.allocated + MAX(due, room / 16 < young ? room / 16 : young));
  SET(goal_at, pacer.allocated + room);
  SET(pressed_at, pacer.goal_at + scaled(whole, SLACK));
  SET(desperate_at, pacer.goal_at + scaled(whole, MOST_SLACK));
  SET(overrun_at, pacer.goal_at + 2 * pacer.goal + 32 * MIB);
}

void tri_pacer_end(bool major) {
  struct estimate cost = {tri_mark_work() - pacer.work_at_begin, pacer.allocated - pacer.began_at};
  (major ? learn_from_major : learn_from_minor)(cost, marked_bytes());
  /* Roots that take long to scan make every cycle costly, from the first. */
  if (!major) SET(goal, MAX(pacer.goal, MIN(room_for(0), tri_heap.limit / 2)));
  pacer.nursery = MAX(pacer.nursery, pacer.roots * WORD / 2);
  SET(old, marked_bytes());
  SET(threads, pacer.threads_seen);
  pacer.threads_seen = 0;
  pacer.epoch++;
  pacer.ended_at = pacer.allocated;
  STORE(&tri_stats.bytes_live, pacer.old, RELAXED);
  plan();
}

#include "base/duty.h"

#include "base/os.h"

/* With these, collection takes at most 42% of 10 ms plus one burst: under half. */
#define DUTY 0.42
#define PRESSED_DUTY 0.7 /* work then takes twice as long as at DUTY */
#define BURST (700 * MICROSECOND)

#define WINDOW (10000 * MICROSECOND)
enum { PARTS = 25, KEPT = PARTS + 1, PART = WINDOW / PARTS };

/* The microseconds spent in each of the latest parts of time. */
struct history {
  uint64_t latest;
  uint16_t spent[KEPT];
};

static struct history all_stops;
static _Thread_local struct {
  struct history pauses, stops; /* its own stops are in both, and in all_stops */
  uint64_t debt, since;
  bool is_pressed;
} own;
static uint64_t most_spent; /* in any window */

static double duty(void) { return own.is_pressed ? PRESSED_DUTY : DUTY; }

static uint64_t debt_at(uint64_t now) {
  return own.debt - MIN(own.debt, (uint64_t)((double)(now - own.since) * duty()));
}

uint64_t tri_duty_allowance(uint64_t now, bool is_pressed) {
  own.is_pressed = is_pressed;
  return BURST - MIN(BURST, debt_at(now));
}

static void record(struct history *history, uint64_t start, uint64_t end) {
  uint64_t last = end / PART;
  for (uint64_t part = MAX(history->latest + 1, last - PARTS); part <= last; part++)
    STORE(&history->spent[part % KEPT], 0, RELAXED);
  STORE(&history->latest, last, RELAXED);
  for (uint64_t part = MAX(start / PART, last - PARTS); part <= last; part++) {
    uint64_t time = MIN(end, (part + 1) * PART) - MAX(start, part * PART);
    STORE(&history->spent[part % KEPT],
          (uint16_t)(history->spent[part % KEPT] + time / MICROSECOND), RELAXED);
  }
}

static int64_t spent_in(const struct history *history, uint64_t part) {
  return LOAD(&history->latest, RELAXED) - part < KEPT
             ? LOAD(&history->spent[part % KEPT], RELAXED) * (int64_t)MICROSECOND
             : 0;
}

/* The worst window ends as a pause does. Of its oldest part, as much counts as could be inside. */
static void note_window(uint64_t end) {
  uint64_t spent = 0, last = end / PART;
  for (uint64_t part = last - PARTS; part <= last; part++) {
    int64_t others = spent_in(&all_stops, part) - spent_in(&own.stops, part);
    uint64_t room = part == last - PARTS ? PART - end % PART : PART;
    spent += MIN(room, (uint64_t)(spent_in(&own.pauses, part) + MAX(others, 0)));
  }
  for (uint64_t seen = LOAD(&most_spent, RELAXED);
       spent > seen && !CAS(&most_spent, &seen, spent, ACQ_REL);) {
  }
}

/* What is owed is capped, or one long pause would starve the next cycle. */
void tri_duty_spent(uint64_t start, uint64_t end) {
  own.debt = MIN(debt_at(MAX(start, own.since)) + (uint64_t)((double)(end - start) * (1 - duty())),
                 2 * BURST);
  own.since = end;
  record(&own.pauses, start, end);
  note_window(end);
}

void tri_duty_stopped_all(uint64_t start, uint64_t end) {
  record(&all_stops, start, end);
  record(&own.stops, start, end);
}

uint64_t tri_duty_least_percent(void) {
  return (WINDOW - MIN(WINDOW, LOAD(&most_spent, RELAXED))) * 100 / WINDOW;
}

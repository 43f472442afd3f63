#include "stage.h"

#include "probe.h"

enum { OLD = 0x01d01d, SUPPLIED = 0x5a991e };

tri_ref(Stage) stage;
Ref supply[LENGTH];
volatile long one = 1, victims = VICTIMS, length = SPANNED * STRIDE;

/* Complemented, so that the collector sees no reference. */
static volatile uintptr_t hidden[VICTIMS], snapshot[2 * VICTIMS];

static Ref new_victim(long magic) {
  Ref victim = tri_new(Victim);
  victim->magic = magic;
  return victim;
}

static Slots small_slot(int index) {
  return &stage->small->slots[index * (SMALL_LENGTH / VICTIMS)];
}
static Slots large_slot(int index) { return &stage->large->slots[index * STRIDE]; }

void stage_set(void) {
  stage = tri_new(Stage);
  stage->small = tri_new(Small);
  stage->large = tri_new(Large);
  for (int i = 0; i < VICTIMS; i++) {
    *small_slot(i) = new_victim(OLD);
    *large_slot(i) = new_victim(OLD);
  }
}

void stage_hide_supply(void) {
  for (int i = 0; i < VICTIMS; i++) hidden[i] = ~(uintptr_t)take(i);
  stage_drop_supply();
}

/* Hidden victims last until the cycle ends. New ones are then white under every barrier. */
void stage_restore_supply(bool cycle_ended) {
  for (int i = 0; i < VICTIMS; i++)
    supply[i * STRIDE] = cycle_ended ? new_victim(SUPPLIED) : (Ref)~hidden[i];
}

void stage_drop_supply(void) {
  for (int i = 0; i < VICTIMS; i++) supply[i * STRIDE] = NULL;
}

void stage_take_snapshot(void) {
  for (int i = 0; i < VICTIMS; i++) {
    snapshot[i] = ~(uintptr_t)*small_slot(i);
    snapshot[VICTIMS + i] = ~(uintptr_t)*large_slot(i);
  }
}

/* Another thread could have read any of these, and stored it in a black object. */
const char *stage_check_snapshot(void) {
  for (int i = 0; i < 2 * VICTIMS; i++)
    if (~snapshot[i] && !tri_probe_is_marked((void *)~snapshot[i]))
      return "an object in the snapshot was lost";
  return NULL;
}

struct tally {
  long stored, writes, damaged;
};

static void count(struct tally *tally, Slots slots, int size) {
  for (int i = 0; i < size; i++) {
    if (!slots[i]) continue;
    tally->stored += slots[i]->magic == SUPPLIED;
    tally->writes += slots[i]->writes;
    tally->damaged += slots[i]->magic != SUPPLIED && slots[i]->magic != OLD;
    tally->damaged += !tri_probe_is_marked((void *)(uintptr_t)slots[i]);
  }
}

const char *stage_check(const struct sequence *sequence) {
  struct tally tally = {0};
  count(&tally, stage->small->slots, SMALL_LENGTH);
  count(&tally, stage->large->slots, LENGTH);
  if (stage->made) count(&tally, stage->made->slots, 4);
  if (tally.damaged) return "a reachable object was freed";
  if (tally.stored != sequence->stored) return "a store was lost";
  return tally.writes == sequence->writes ? NULL : "a write to a moving object was lost";
}

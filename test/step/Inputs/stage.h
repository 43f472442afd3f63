/* The objects that single-stepped sequences work on. A sequence finds them through a global, so
 * that only its own registers and stack slots hold them. */
#ifndef STAGE_H
#define STAGE_H

#include <stdbool.h>
#include <tricolor.h>

/* An array holds a victim in every STRIDE-th slot, so that few steps cross many cards. */
enum { VICTIMS = 6, STRIDE = 40, LENGTH = VICTIMS * STRIDE, SMALL_LENGTH = 120 };

/* How many victims a loop or copy over consecutive slots reaches. */
#ifndef SPANNED
#define SPANNED VICTIMS
#endif

typedef struct {
  long magic, writes, padding[7]; /* a size class that no sequence allocates from */
} Victim;
typedef tri_ref(Victim) Ref;
typedef tri_ref(Ref) Slots;

typedef struct {
  Ref slots[4];
} Tiny;
typedef struct {
  Ref slots[SMALL_LENGTH];
} Small;
typedef struct {
  Ref slots[LENGTH];
} Large;

/* Every pause scans what a global points at, so the objects are one step further away. */
typedef struct {
  /* Each starts a trial old, and as the only holder of its own victims. */
  tri_ref(Small) volatile small;
  tri_ref(Large) volatile large;
  tri_ref(Tiny) volatile made; /* where a sequence leaves an object that it allocated */
} Stage;
extern tri_ref(Stage) stage;

/* Victims that are white after every pause, if the barrier allows that. */
extern Ref supply[LENGTH];
/* Values that the optimiser does not know: 1, VICTIMS and SPANNED * STRIDE. */
extern volatile long one, victims, length;

static inline Ref take(long index) { return *(volatile Ref *)&supply[index * STRIDE]; }

extern const struct sequence {
  const char *name;
  void (*run)(void);
  long stored; /* how many victims it leaves in the heap that came from the supply */
  long writes; /* how many times it adds one to an old victim's `writes` */
} sequences[];

/* For the stepper, which must never see a reference. */
void stage_set(void);
void stage_hide_supply(void);
void stage_restore_supply(bool cycle_ended);
void stage_drop_supply(void);
void stage_take_snapshot(void);
const char *stage_check_snapshot(void);
const char *stage_check(const struct sequence *sequence);

#endif

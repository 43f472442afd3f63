/* Policy: when a cycle starts, of which kind, and how fast marking must go while it runs. Nothing
 * here affects soundness. */
#ifndef TRICOLOR_CYCLE_PACER_H
#define TRICOLOR_CYCLE_PACER_H

#include "base/os.h"

struct pause {
  bool major;    /* if it starts a cycle */
  uint64_t time; /* for marking; it may be FOREVER */
  size_t words;
};

/* The longest that one pause or assist marks for. */
#define SLICE_TIME (400 * MICROSECOND)

/* These need the heap locked. */
void tri_pacer_allocated(size_t size);
void tri_pacer_charge(size_t size); /* the same, for what is not memory of ours */
/* The calling thread is one of those that keep processors busy. */
void tri_pacer_note_thread(void);
void tri_pacer_begin(bool major);
void tri_pacer_roots(size_t words); /* what this pause scanned, and the next will again */
void tri_pacer_end(bool major);
/* Bytes allocated since the last cycle ended. */
size_t tri_pacer_young(void);

/* These need the cycle lock. */
struct pause tri_pacer_first_pause(void);
struct pause tri_pacer_next_pause(void);
/* How many marker threads the latest cycle is worth. */
unsigned tri_pacer_helpers(void);
bool tri_pacer_needs_major(void);
void tri_pacer_demand_major(void);

/* Any thread may ask these. `size` is about to be allocated. */
bool tri_pacer_is_due(size_t size);
/* How far memory, or the cycle's end, now outweighs the program's share of the time. */
enum urgency { CALM, PRESSED, DESPERATE };
enum urgency tri_pacer_urgency(size_t size);
/* Whether the heap has grown so far that the program must wait for the cycle. */
bool tri_pacer_is_overrun(void);
/* An allocation has failed, and a cycle will be run for it. */
void tri_pacer_note_need(void);
/* Whether cycle after cycle has found the heap all but full. It says so once. */
bool tri_pacer_gives_up(void);
/* How many threads have been allocating lately. */
unsigned tri_pacer_threads(void);
/* Into how many steps a block's allocation is cut, each with its assist. It is more than one while
 * the program makes work as fast as that is done. */
unsigned tri_pacer_steps(void);
bool tri_pacer_has_surplus(void);
/* Whether so little is live that a cycle is best done at once. */
bool tri_pacer_is_brief(void);
/* Whether so much is live that a major cycle takes long. */
bool tri_pacer_is_large(void);
/* The bytes that will be allocated before the next cycle starts. */
size_t tri_pacer_room(void);
/* The words that an allocating thread should see scanned before it goes on, or 0. */
size_t tri_pacer_owed(void);

#endif

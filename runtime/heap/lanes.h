/* Where threads allocate. Each bumps through runs of free cells, in blocks that it owns. */
#ifndef TRICOLOR_HEAP_LANES_H
#define TRICOLOR_HEAP_LANES_H

#include "heap/patch.h"
#include "heap/space.h"

/* Where a thread allocates in one space. */
struct lane {
  struct tri_run run;     /* unused if the space has one in tri_rt_runs */
  uint32_t block;         /* owned, or 0 */
  uint32_t next_cell;     /* the search for the next patch starts here */
  uint32_t queued, spent; /* lists of owned blocks, through `next`: to be used, and used up */
  uint32_t batch;         /* how many blocks to take next time */
  uintptr_t freed;   /* a list of cells that the program has freed, through their first words */
  uint64_t freed_in; /* the count of pauses then: a pause ends the list */
  struct patch rest; /* of the present patch, after the run */
};

enum { UNTYPED_SPACES = TRI_RUNS + 2 * (CLASS_LARGE + 1 - TRI_INLINE_SIZES) };

/* All of one thread's. It changes them only with pauses postponed, or with the heap locked. */
struct allocator {
  struct allocator *next, **link;
  struct tri_run *runs; /* its tri_rt_runs; null once its thread-locals are gone */
  struct vector lanes;  /* of struct lane, by space */
  /* A thread takes its first cells of each space from blocks that all threads share. */
  uint16_t borrowed[UNTYPED_SPACES]; /* in bytes */
  struct vector recent; /* of struct patch: those that were open since the last pause */
};

INLINE struct tri_run *run_of(struct allocator *allocator, size_t space) {
  if (space < LENGTH(tri_rt_runs)) return &allocator->runs[space];
  return &ITEMS(struct lane, &allocator->lanes)[space].run;
}

/* Gives the lane its next patch, of at most `most` cells. It may have none. */
void tri_lane_open_patch(struct allocator *allocator, struct lane *lane, size_t most);
/* With pauses postponed: moves on to the next block that the lane owns; false if there is none. */
bool tri_lane_advance(struct lane *lane);
/* Marks a run's cells, for barriers under which new objects are black. */
void tri_lanes_blacken(uintptr_t start, uintptr_t end);

/* The rest needs the heap locked. */

/* Hands the lane's block, and those that it has used up, to the sweeper. */
void tri_lane_retire(struct lane *lane);
/* Keeps room for as many recent patches as the heap could give. */
void tri_allocator_make_room(struct allocator *allocator);
void tri_allocator_add(struct allocator *allocator);
void tri_allocator_remove(struct allocator *allocator);
unsigned tri_allocator_count(void);

/* The rest is for pauses. */

/* Visits the cells of every run that are still to be allocated. */
void tri_lanes_visit_open(span_visitor *visit);
/* Visits every block in which the cycle that is ending may leave dead cells. */
void tri_lanes_visit_candidates(bool major, void (*visit)(size_t block));
/* Retires the blocks that lanes have used up. */
void tri_lanes_retire_spent(void);
/* Appends every thread's recent patches to `patches`, and starts its next list. */
void tri_lanes_take_recent(struct vector *patches);

#endif

/* The relocator (moving=on).
 *
 * A major cycle's last pause turns sparse blocks into from-space, and pins what is ambiguously
 * referenced. From then on the program obtains only to-space addresses, so nobody writes to an
 * object that can move, and any thread may copy it: the first to set its forwarding address wins.
 * The next major cycle heals every slot, and frees the block unless it saw an old address. */
#ifndef TRICOLOR_RELOCATE_H
#define TRICOLOR_RELOCATE_H

#include "mark.h"

/* Values of block.flagged. */
enum { OLD_ADDRESS_SEEN = 1, FORWARDING_STALE };

/* Where a from-space cell's object is: itself if it stays, and 0 if that is undecided or it is
 * dead. The acquire pairs with the compare-and-swap that publishes the copy. */
INLINE uintptr_t forwarded_start(struct cell cell) {
  uintptr_t granule = LOAD(&tri_heap.cell_words[cell.bit], ACQUIRE);
  return granule ? tri_heap.base + granule * TRI_GRANULE : 0;
}

/* Whether the program must never be given this address. */
bool tri_is_old_address(uintptr_t address);

/* With the work lock: evacuates blocks; true if none is left. */
bool tri_relocate_some(struct budget *budget);
bool tri_relocate_is_done(void);
/* While sweeping after a major cycle: clears what it recorded about a block. */
void tri_relocate_reset(size_t block);

/* The rest is for pauses. */
void tri_relocate_close(void); /* a cycle starts */
/* True if it chose any block. */
bool tri_relocate_select(void);
/* Evacuates the object at once if need be, and returns the new address. */
uintptr_t tri_relocate_follow(uintptr_t address);

#endif

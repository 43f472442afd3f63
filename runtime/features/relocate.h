/* The relocator (moving=on).
 *
 * A major cycle's last pause turns sparse blocks into from-space, and pins what is ambiguously
 * referenced. From then on the program obtains only to-space addresses, so nobody writes to an
 * object that can move, and any thread may copy it: the first to set its forwarding address wins.
 * The next major cycle heals every slot, and frees the block unless it saw an old address. */
#ifndef TRICOLOR_RELOCATE_H
#define TRICOLOR_RELOCATE_H

#include "heap/heap.h"
#include "mark/feature.h"

/* Where a from-space cell's object is: itself if it stays, and 0 if that is undecided or it is
 * dead. */
uintptr_t tri_forwarded_start(struct cell cell);

/* Whether the program must never be given this address. */
bool tri_is_old_address(uintptr_t address);

extern const struct feature tri_relocate_feature;

#endif

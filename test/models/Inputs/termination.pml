/* Does a cycle end beside a mutator that never stops dirtying cards? Every cycle that ends is
 * progress, so a non-progress loop is marking that goes on for ever. That a cycle ends with nothing
 * left white is checked by marking.pml. */

#define BUSY_MUTATOR input[0]
#define ROUND_LIMIT input[1] /* the round that finishes in one pause, or 0 for none */
#define CARDS 4
#define BUDGET 1             /* the cards that a pause has time for */

#include "case.pml"

byte dirty, pending, rounds;

inline mutate() {
  do
  :: BUSY_MUTATOR && dirty < CARDS -> dirty++
  :: break
  od
}

init {
  READ_CASE;
  dirty = CARDS;
  do
  :: d_step { pending = dirty; dirty = 0; rounds = (ROUND_LIMIT -> rounds + 1 : 0) }
     if
     :: pending <= BUDGET || ROUND_LIMIT && rounds == ROUND_LIMIT ->
progress:
        rounds = 0;
        dirty = CARDS
     :: else -> mutate()
     fi;
     pending = 0
  od
}

/* Markers that share a pool, beside a thread that wants the work lock. The graph is a diamond with a
 * tail, whose mark bits lie in one word. Each cell must be scanned exactly once before anyone
 * declares marking finished, and nobody may be marking while the lock is held. */

#define ATOMIC_MARKS input[0]
#define COUNTS_BUSY input[1]  /* finishing waits for markers that hold work */
#define GIVES_BACK input[2]   /* a marker that stops leaves its work in the pool */
#define ENTERS_FIRST input[3] /* a sharer counts itself in before it looks for a claim */
#define ALL 31

#include "case.pml"

/* Sets of cells. */
byte marks = 1, pool = 1, scanned, children[5];
byte busy, sharers;
bool is_claimed, is_done;

#define LOWEST(set) (set & 1 -> 0 : (set & 2 -> 1 : (set & 4 -> 2 : (set & 8 -> 3 : 4))))

inline shade() {
  if
  :: ATOMIC_MARKS -> d_step { own = own | one & ~marks; marks = marks | one }
  :: else -> seen = marks; d_step { own = own | one & ~seen; marks = seen | one; seen = 0 }
  fi
}

inline scan_one() {
  d_step {
    one = 1 << LOWEST(own);
    assert(!(scanned & one));
    scanned = scanned | one;
    targets = children[LOWEST(own)];
    own = own & ~one
  }
  do
  :: targets -> d_step { one = 1 << LOWEST(targets); targets = targets & ~one }; shade()
  :: else -> break
  od
}

/* Each atomic step that touches the pool is under its lock. */
inline share() {
  do
  :: d_step { pool -> own = 1 << LOWEST(pool); pool = pool & ~own; busy++ }
     do
     :: own -> scan_one()
     :: d_step { own & (own - 1) -> one = 1 << LOWEST(own); pool = pool | one; own = own & ~one }
     :: break /* its list is empty, or its budget is spent */
     od;
     atomic { pool = (GIVES_BACK -> pool | own : pool); own = 0; busy-- }
  :: d_step { !pool && (!busy || !COUNTS_BUSY) -> assert(scanned == ALL); is_done = true }; break
  :: break
  od
}

proctype marker() {
  byte own, targets, one, seen;
  bool may_mark;
  do
  :: is_done -> break
  :: else ->
     if
     :: ENTERS_FIRST -> sharers++; may_mark = !is_claimed
     :: else -> may_mark = !is_claimed; sharers++
     fi;
     if
     :: may_mark -> share()
     :: else
     fi;
     sharers--
  od
}

proctype claimant() {
  is_claimed = true;
  sharers == 0;
  assert(!busy);
  is_claimed = false
}

init {
  READ_CASE;
  atomic {
    children[0] = 2 | 4; children[1] = 8; children[2] = 8 | 16;
    run marker(); run marker(); run claimant()
  }
}

/* The relocator and two mutators race to copy one cell and to heal the one slot that refers to it.
 *
 * The first mutator reads the slot and writes to the cell. The second reads it too, and may then
 * overwrite the slot, exchange it, or copy it elsewhere. No write may be lost, nobody may see a
 * half-made copy, and both must get the same address. */

#define ARM input[0]
#define FORWARD_BY_CAS input[1]
#define FORWARD_RELEASES input[2]
#define HEAL_BY_CAS input[3]
#define HEAL_RELEASES input[4]
#define TEST_AFTER_LOAD input[5]  /* the barrier reads the relocating flag after the slot */
#define PIN_HELD input[6]         /* the pause that picks from-space leaves out what is held */
#define HEAL_COPIES input[7]      /* a copy heals its destination */
#define HEAL_BEFORE_CAS input[8]  /* the program's own compare-and-swap heals the slot first */

#define SLOT 0
#define OLD 1                     /* the cell; its address is that of its one field */
#define COPY(t) (2 + t)           /* each thread copies into its own run */
#define OTHER 5                   /* an unrelated cell */
#define FORWARDING 6
#define LOCATIONS 7
#define THREADS 3
#define RELOCATOR 2
#define FIRST 1
#define WRITTEN 2

#include "case.pml"
#include "memory.pml"

bool relocating, overwritten;
byte reference[THREADS], finished;
hidden byte word;

/* An atomic operation acts on memory. Unless it releases, ARM lets it pass buffered stores. */
#define MAY_SWAP(releases) (DRAINED(me) || ARM && !releases)

inline forward() {
  d_step { load(me, FORWARDING, moved) }
  if
  :: !moved ->
     d_step { load(me, OLD, word); store(me, COPY(me), word) }
     d_step {
       MAY_SWAP(FORWARD_RELEASES) ->
       if
       :: !FORWARD_BY_CAS || !memory[FORWARDING] -> memory[FORWARDING] = COPY(me)
       :: else
       fi;
       moved = memory[FORWARDING]
     }
  :: else
  fi
}

inline heal() {
  forward();
  d_step {
    MAY_SWAP(HEAL_RELEASES) ->
    if
    :: !HEAL_BY_CAS || memory[SLOT] == OLD -> memory[SLOT] = moved
    :: else
    fi;
    reference[me] = moved;
    moved = 0
  }
}

inline read_barrier() {
  tested = relocating && !TEST_AFTER_LOAD;
  d_step { load(me, SLOT, reference[me]) }
  if
  :: (TEST_AFTER_LOAD -> relocating : tested) && reference[me] == OLD -> heal()
  :: else
  fi;
  tested = false
}

inline use() {
  d_step { load(me, reference[me], word); assert(word != 0) }
}

inline exchange() {
  if
  :: HEAL_BEFORE_CAS && relocating && memory[SLOT] == OLD -> heal()
  :: else
  fi;
  d_step { DRAINED(me) -> assert(memory[SLOT] == reference[me]) }
}

proctype mutator(byte me) {
  byte moved;
  bool tested;
  if
  :: me == 0 -> read_barrier(); use(); d_step { store(me, reference[me], WRITTEN) }
  :: me == 1 -> read_barrier(); use()
  :: me == 1 -> d_step { store(me, SLOT, OTHER); overwritten = true }
  :: me == 1 -> /* a struct copy to the stack, from which loads have no barrier */
     d_step { load(me, SLOT, reference[me]) }
     if :: HEAL_COPIES && relocating && reference[me] == OLD -> heal() :: else fi;
     use()
  :: me == 1 && relocating -> /* the expected value came from another slot */
     forward();
     reference[me] = moved;
     exchange()
  fi;
  finished++
}

#define HELD (reference[0] == OLD || reference[1] == OLD)

proctype relocator(byte me) {
  byte moved;
  d_step { DRAINED(0) && DRAINED(1) -> relocating = !(PIN_HELD && HELD) }
  if :: relocating -> heal() :: else fi;
  finished++
}

#define NOW (memory[FORWARDING] -> memory[FORWARDING] : OLD)
#define CURRENT(t) (reference[t] == 0 || reference[t] == OTHER || reference[t] == NOW)

init {
  READ_CASE;
  atomic {
    memory[SLOT] = OLD;
    memory[OLD] = FIRST;
    memory[OTHER] = FIRST;
    run mutator(0); run mutator(1); run relocator(RELOCATOR);
    run hardware(0); run hardware(1); run hardware(RELOCATOR)
  }
end:
  finished == THREADS && DRAINED(0) && DRAINED(1) && DRAINED(RELOCATOR);
  assert(CURRENT(0) && CURRENT(1));
  assert(reference[0] == OTHER || memory[NOW] == WRITTEN);
  assert(memory[SLOT] == (overwritten -> OTHER : NOW))
}

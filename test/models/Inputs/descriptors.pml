/* Two orders that only ARM needs, both about what the heap's tables say of a cell.
 *
 * A new block. A thread writes the block's descriptor and hands a cell of it to another thread, with
 * no lock or release. That one stores the cell in the heap, where the marker finds it. The marker
 * must not take the block for free.
 *
 * An old address. The relocator forwards a pinned cell to itself, and then unpins it. Meanwhile
 * tri_is_old_address must not find the cell neither pinned nor forwarded. Its last two loads do not
 * depend on each other, so ARM may perform them in either order. */

#define ARM input[0]
#define DESCRIPTOR_FENCE input[1] /* store-store, after the descriptor is written */
#define PIN_FENCE input[2]        /* load-load, between the pin and the forwarding address */

#define DESCRIPTOR 0
#define HANDED 1
#define SLOT 2
#define PIN 3
#define FORWARDING 4
#define LOCATIONS 5
#define THREADS 3

#include "case.pml"
#include "memory.pml"

proctype allocator() {
  d_step { store(0, DESCRIPTOR, true); if :: DESCRIPTOR_FENCE -> fence_stores(0) :: else fi }
  d_step { store(0, HANDED, true) }
}

proctype receiver() {
  byte cell;
  d_step { load(1, HANDED, cell) }
  d_step { store(1, SLOT, cell) }
}

/* The descriptor's address depends on the cell's, which orders these loads. */
proctype marker() {
  byte cell, in_use;
  d_step { load(2, SLOT, cell) }
  d_step { load(2, DESCRIPTOR, in_use) }
  assert(!cell || in_use)
}

proctype relocator() {
  memory[FORWARDING] = true;
  d_step { store(0, PIN, false) }
}

proctype checker() {
  byte pinned, forwarded;
  if
  :: true -> d_step { load(1, PIN, pinned) } d_step { load(1, FORWARDING, forwarded) }
  :: ARM && !PIN_FENCE -> d_step { load(1, FORWARDING, forwarded) } d_step { load(1, PIN, pinned) }
  fi;
  assert(pinned || forwarded)
}

init {
  READ_CASE;
  atomic {
    memory[PIN] = true;
    if
    :: run allocator(); run receiver(); run marker()
    :: run relocator(); run checker()
    fi;
    run hardware(0); run hardware(1)
  }
}

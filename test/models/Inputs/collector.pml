/* The collector of marking.pml: its pauses, and the marker that runs between them. */

#define STOPPABLE(t)                                                                               \
  (DRAINED(t) && (PAUSE_ANYWHERE || STEP(t, 0) == STEP_SAFEPOINT || STEP(t, 0) == STEP_END))
#define MAY_PAUSE (STOPPABLE(0) && STOPPABLE(1) && DRAINED(MARKER) && !postponing)
#define SEEN_REGISTER(r) (STEP(r / REGISTERS, 5) & BIT(r % REGISTERS) -> registers[r] : 0)
#define CARD_COVERS(slot) (COVERED -> WINDOW(slot) : BIT(slot))

/* ---- A pause is one indivisible step, with every store buffer empty. */

inline shade_in_pause(address) {
  if
  :: address && !memory[MARK(address)] -> memory[MARK(address)] = true; gray = gray | SLOTS(address)
  :: else
  fi
}

inline scan_roots() {
  shade_in_pause(A);
  shade_in_pause(B);
  shade_in_pause(memory[GLOBAL]);
  for (each : 0 .. 2 * REGISTERS - 1) {
    word = SEEN_REGISTER(each);
    shade_in_pause(word)
  }
}

inline keep_promises() {
  held = range[0] | range[1];
  for (each : 0 .. 2 * REGISTERS - 1) {
    word = SEEN_REGISTER(each);
    held = held | WINDOW(word)
  }
  gray = gray | held_before | (HELD_NOW -> held : 0);
  held_before = (HELD_NEXT -> held : 0);
  if
  :: DEFERRED && allocated_since_pause && memory[MARK(NEW)] -> gray = gray | SLOTS(NEW)
  :: else
  fi;
  allocated_since_pause = false
}

inline clean_cards() {
  for (each : 1 .. VICTIM) {
    pending = pending | (memory[CARD(each)] -> BIT(each) & HEAP_SLOTS : 0);
    memory[CARD(each)] = false
  }
}

inline scan_in_pause(slots) {
  for (each : 1 .. NEW) {
    if :: slots & BIT(each) -> shade_in_pause(memory[each]) :: else fi
  }
}

inline start_cycle(major) {
  marking = true;
  clean_cards();
  if
  :: major ->
     for (each : 1 .. VICTIM) { memory[MARK(each)] = false }
     pending = 0;
     held_before = 0
  :: else
  fi;
  scan_roots();
  keep_promises();
  if :: HELD_AT_ONCE -> scan_in_pause(held) :: else fi
}

inline continue_cycle(cards) {
  if :: cards -> clean_cards() :: else fi;
  if :: ROOTS_AGAIN -> scan_roots() :: else fi;
  keep_promises()
}

inline check_nothing_is_lost() {
  reachable = BIT(A) | BIT(2) | BIT(B) | BIT(memory[GLOBAL]);
  for (each : 0 .. 2 * REGISTERS - 1) { reachable = reachable | BIT(SEEN_REGISTER(each)) }
  for (each : 1 .. NEW) { /* in this order one round is enough: A and B are roots */
    reachable = reachable | (reachable & BIT(each) -> BIT(memory[each]) : 0)
  }
  for (each : 1 .. VICTIM) { assert(!(reachable & BIT(each)) || memory[MARK(each)]) }
}

inline finish_cycle() {
  for (each : 1 .. NEW) {
    gray = gray | (pending & BIT(each) && memory[MARK(each)] -> CARD_COVERS(each) : 0)
  }
  pending = 0;
  do
  :: gray -> batch = gray; gray = 0; scan_in_pause(batch)
  :: else -> break
  od;
  check_nothing_is_lost();
  memory[NEW] = (memory[MARK(NEW)] -> memory[NEW] : 0);
  marking = false
}

/* ---- Between pauses */

inline mark_target() {
  if
  :: d_step { !target -> skip }
  :: d_step {
       target && (MARK_ATOMIC -> DRAINED(MARKER) : HAS_ROOM(MARKER)) ->
       load(MARKER, MARK(target), word);
       if
       :: !word && MARK_ATOMIC -> exchange_mark(MARKER, target)
       :: !word && !MARK_ATOMIC && SHARED_MARKS -> store(MARKER, MARK(target), true)
       :: !word && !SHARED_MARKS -> memory[MARK(target)] = true
       :: else
       fi;
       gray = gray | (word -> 0 : SLOTS(target));
       target = 0
     }
  fi;
  !MARK_FENCE || DRAINED(MARKER)
}

inline scan_slot(slot) {
  d_step { gray & BIT(slot) -> gray = gray & ~BIT(slot); load(MARKER, slot, target) }
}

inline scan_card(slot) {
  d_step {
    pending & BIT(slot) ->
    pending = pending & ~BIT(slot);
    load(MARKER, MARK(slot), word);
    gray = gray | (word -> CARD_COVERS(slot) : 0)
  }
}

inline pick_card(slot) {
  d_step {
    CONCURRENT_CLEANING && marking && memory[CARD(slot)] && DRAINED(MARKER) -> target = slot
  }
}

proctype marker() {
  byte target;
end:
  do
  :: d_step { MAY_PAUSE && !marking -> start_cycle(true); skip }
  :: d_step { MAY_PAUSE && !marking && MINOR_CYCLES -> start_cycle(false); skip }
  :: d_step { MAY_PAUSE && !marking -> start_cycle(true); finish_cycle() }
  :: d_step { MAY_PAUSE && !marking && MINOR_CYCLES -> start_cycle(false); finish_cycle() }
  :: d_step { MAY_PAUSE && marking -> continue_cycle(true) }
  :: d_step { MAY_PAUSE && marking -> continue_cycle(CARDS_AT_END); finish_cycle() }
  :: if
     :: scan_slot(1) :: scan_slot(2) :: scan_slot(3) :: scan_slot(4)
     :: d_step { STALE_WORDS && marking && !allocated -> target = NEW }
     fi;
     mark_target()
  :: scan_card(1) :: scan_card(2) :: scan_card(3) :: scan_card(4)
  :: if :: pick_card(1) :: pick_card(2) :: pick_card(3) :: pick_card(4) fi;
     d_step { store(MARKER, CARD(target), false); pending = pending | BIT(target); target = 0 }
     !CLEAN_FENCE || DRAINED(MARKER)
  od
}

/* The mutator of marking.pml, and the slow paths that it calls. Register 0 is always null. */

inline go_to(step) {
  position[me] = step;
  for (each : 1 .. REGISTERS - 1) {
    R(each) = (STEP(me, 4) & BIT(each) -> R(each) : 0)
  }
  skip
}
#define NEXT go_to(position[me] + 1)

/* A sequentially consistent exchange orders what came before. On AArch64 it may be a load-acquire
 * and a store-release, and later plain accesses can pass the second. */
inline exchange_mark(t, address) {
  if
  :: ARM -> store(t, MARK(address), true)
  :: else -> memory[MARK(address)] = true
  fi
}

inline shade() {
  if
  :: d_step { KIND == STEP_SHADE && (!R(X) || memory[MARK(R(X))]) -> NEXT }
  :: d_step {
       KIND == STEP_SHADE && R(X) && !memory[MARK(R(X))] && DRAINED(me) ->
       postponing = postponing + SHADE_POSTPONES;
       exchange_mark(me, R(X));
       if :: SHADE_FENCE -> fence_stores(me) :: else fi
     }
     d_step {
       store(me, CARD(CELL(R(X))), true);
       if :: CELL(R(X)) == A -> store(me, CARD(2), true) :: else fi;
       postponing = postponing - SHADE_POSTPONES;
       NEXT
     }
  fi
}

inline regray() {
  d_step { KIND == STEP_REGRAY -> load(me, MARK(R(X)), black) }
  d_step {
    HAS_ROOM(me) ->
    if :: black -> store(me, CARD(R(X) + Y), true) :: else fi;
    black = false;
    NEXT
  }
}

proctype mutator(byte me) {
  bool black;
end:
  do
  :: d_step { KIND == STEP_SET -> R(X) = R(Y) + Z; NEXT }
  :: d_step { KIND == STEP_LOAD -> load(me, R(Y) + Z, word); R(X) = word; NEXT }
  :: d_step { KIND == STEP_STORE && HAS_ROOM(me) -> store(me, R(X) + Y, R(Z)); NEXT }
  :: d_step {
       KIND == STEP_NEW ->
       allocated = true;
       allocated_since_pause = true;
       memory[MARK(NEW)] = memory[MARK(NEW)] || NEW_IS_BLACK && marking;
       R(X) = NEW;
       NEXT
     }
  :: d_step { KIND == STEP_CARD && HAS_ROOM(me) -> store(me, CARD(R(X) + Y), true); NEXT }
  :: d_step { KIND == STEP_READ_CARD -> load(me, CARD(R(Y) + Z), word); R(X) = word; NEXT }
  :: d_step { KIND == STEP_READ_PHASE -> R(X) = marking; NEXT }
  :: d_step { KIND == STEP_UNLESS -> word = (R(X) -> position[me] + 1 : Y); go_to(word) }
  :: d_step { KIND == STEP_MAYBE -> NEXT }
  :: d_step { KIND == STEP_MAYBE -> word = X; go_to(word) }
  :: d_step { KIND == STEP_FENCE_STORES -> fence_stores(me); NEXT }
  :: d_step { KIND == STEP_FENCE && DRAINED(me) -> NEXT }
  :: d_step { KIND == STEP_HOLD || KIND == STEP_SAFEPOINT -> NEXT }
  :: d_step { KIND == STEP_OPEN -> range[me] = SLOTS(R(X)); NEXT }
  :: d_step { KIND == STEP_CLOSE -> range[me] = 0; NEXT }
  :: shade()
  :: regray()
  od
}

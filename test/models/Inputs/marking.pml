/* Mutators against the marker, through any number of minor and major cycles, with a pause between
 * any two steps. A mutator runs a list of steps that is part of the case (see steps.py), so the
 * same model checks whatever the pass emits. It fails if a cycle ends with a reachable cell white.
 *
 * The heap, by address:   1, 2  the two slots of cell A, which is a root
 *                         3     cell B, a root
 *                         4     the cell that `new` returns
 *                         5     the victim, which holds no references
 *                         6     a global variable
 * Each slot has a card to itself. Sets of slots are bit masks. */

/* The options of a case. check.py reads their names and order from here. */
#define ARM input[0]
#define MINOR_CYCLES input[1]
#define NEW_IS_BLACK input[2]
#define CONCURRENT_CLEANING input[3]
#define PAUSE_ANYWHERE input[4]  /* else only at a `safepoint` step */
#define HELD_NOW input[5]        /* Held: scanned in this pause... */
#define HELD_NEXT input[6]       /* ...and in the next */
#define HELD_AT_ONCE input[7]    /* and in a first pause, before the mutators resume */
#define DEFERRED input[8]
#define COVERED input[9]
#define ROOTS_AGAIN input[10]    /* every pause scans the roots, not only the first */
#define CARDS_AT_END input[11]   /* the last pause takes the dirty cards too */
#define CLEAN_FENCE input[12]    /* the marker's, between cleaning a card and scanning it */
#define MARK_ATOMIC input[13]    /* the marker marks by a sequentially consistent exchange */
#define MARK_FENCE input[14]     /* the marker's, between marking a cell and scanning it */
#define SHADE_FENCE input[15]    /* tri_rt_shade's, between the mark and the card */
#define SHADE_POSTPONES input[16] /* no pause lands inside tri_rt_shade */
#define STALE_WORDS input[17]    /* the marker may mark the new cell before it is allocated */
#define LARGE input[18]          /* A's slots are further apart than the window */
#define VICTIM_SLOT input[19]    /* where the only reference to the victim starts */
#define SHARED_MARKS input[20]   /* barriers read marks, so it matters when one is buffered */
#define SHALLOW input[21]        /* store buffers fill at two entries, for a quicker search */
#define SECOND_START input[22]   /* the second mutator's first step */

/* A step is six bytes: its kind, three operands, the registers that are still needed before it, and
 * those of them that a pause would see. A register that only gives a card's index is not seen. */
#define STEP(t, field) input[32 + 6 * position[t] + field]
#define KIND STEP(me, 0)
#define X STEP(me, 1)
#define Y STEP(me, 2)
#define Z STEP(me, 3)
#define REGISTERS 8
#define R(r) registers[me * REGISTERS + r]

#define STEP_END 0
#define STEP_SET 1
#define STEP_LOAD 2
#define STEP_STORE 3
#define STEP_NEW 4
#define STEP_CARD 5
#define STEP_READ_CARD 6
#define STEP_READ_PHASE 7
#define STEP_UNLESS 8
#define STEP_FENCE_STORES 9
#define STEP_FENCE 10
#define STEP_HOLD 11
#define STEP_SAFEPOINT 12
#define STEP_SHADE 13
#define STEP_REGRAY 14
#define STEP_OPEN 15
#define STEP_CLOSE 16
#define STEP_MAYBE 17

#define A 1
#define B 3
#define NEW 4
#define VICTIM 5
#define GLOBAL 6
#define CELL(address) (address == 2 -> A : address)
#define CARD(slot) (6 + slot)
#define MARK(address) (12 + CELL(address))
#define LOCATIONS 19
#define THREADS 3
#define MARKER 2
#define BIT(slot) (1 << (slot))
#define HEAP_SLOTS 30
#define SLOTS(address) (CELL(address) == A -> 6 : BIT(address) & HEAP_SLOTS)
#define WINDOW(address) (LARGE -> BIT(address) & HEAP_SLOTS : SLOTS(address))

#include "case.pml"
#include "memory.pml"

#define HAS_ROOM(t) (buffer[t].size < (SHALLOW -> 2 : DEPTH))

byte position[2], registers[2 * REGISTERS];
byte range[2];     /* the slots of each mutator's open range */
byte postponing;   /* how many mutators are where no pause may land */
bool marking, allocated, allocated_since_pause;
byte gray;         /* slots that the marker has still to scan */
byte pending;      /* cards that were cleaned and are still to be scanned */
byte held_before;  /* slots held in the last pause */
hidden byte each, word, held, reachable, batch;

#include "mutator.pml"
#include "collector.pml"

init {
  READ_CASE;
  atomic {
    memory[VICTIM_SLOT] = VICTIM;
    memory[MARK(A)] = true;
    memory[MARK(B)] = true;
    if
    :: memory[MARK(VICTIM)] = true
    :: for (each : 1 .. 3) { memory[CARD(each)] = true } /* the victim is young */
    fi;
    position[1] = SECOND_START;
    run mutator(0); run mutator(1); run marker();
    run hardware(0); run hardware(1); run hardware(MARKER)
  }
}

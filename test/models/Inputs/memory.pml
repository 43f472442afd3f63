/* Shared memory with one store buffer for each thread. The including model defines THREADS (up to
 * three), LOCATIONS and ARM.
 *
 * As on x86, a load passes the thread's older stores, and those drain in order. If ARM is true they
 * drain in any order, except to one location or across a store-store fence. Loads are never
 * reordered with each other, and a store reaches all other threads at once. */

#define DEPTH 4

typedef Buffer {
  byte size;
  byte at[DEPTH];
  byte value[DEPTH];
  byte fenced[DEPTH]; /* no later store passes this one or an earlier one */
}

byte memory[LOCATIONS];
Buffer buffer[THREADS];
hidden byte entry;

#define DRAINED(t) (buffer[t].size == 0)

/* These three belong inside a d_step. */
inline load(t, location, result) {
  result = memory[location];
  for (entry : 0 .. DEPTH - 1) {
    if
    :: entry < buffer[t].size && buffer[t].at[entry] == location -> result = buffer[t].value[entry]
    :: else
    fi
  }
  skip
}

inline store(t, location, stored) {
  buffer[t].at[buffer[t].size] = location;
  buffer[t].value[buffer[t].size] = stored;
  buffer[t].size++
}

inline fence_stores(t) {
  if
  :: ARM && !DRAINED(t) -> buffer[t].fenced[buffer[t].size - 1] = true
  :: else
  fi
}

inline drain(t, i) {
  memory[buffer[t].at[i]] = buffer[t].value[i];
  if
  :: i > 0 && buffer[t].fenced[i] -> buffer[t].fenced[i - 1] = true
  :: else
  fi;
  for (entry : i .. DEPTH - 2) {
    buffer[t].at[entry] = buffer[t].at[entry + 1];
    buffer[t].value[entry] = buffer[t].value[entry + 1];
    buffer[t].fenced[entry] = buffer[t].fenced[entry + 1]
  }
  buffer[t].at[DEPTH - 1] = 0;
  buffer[t].value[DEPTH - 1] = 0;
  buffer[t].fenced[DEPTH - 1] = false;
  buffer[t].size--
}

#define PASSES(t, i, j) (j >= i || !buffer[t].fenced[j] && buffer[t].at[j] != buffer[t].at[i])
#define MAY_DRAIN(t, i)                                                                            \
  (i < buffer[t].size && (i == 0 || ARM) && PASSES(t, i, 0) && PASSES(t, i, 1) && PASSES(t, i, 2))

proctype hardware(byte thread) {
end:
  do
  :: d_step { MAY_DRAIN(thread, 0) -> drain(thread, 0) }
  :: d_step { MAY_DRAIN(thread, 1) -> drain(thread, 1) }
  :: d_step { MAY_DRAIN(thread, 2) -> drain(thread, 2) }
  :: d_step { MAY_DRAIN(thread, 3) -> drain(thread, 3) }
  od
}

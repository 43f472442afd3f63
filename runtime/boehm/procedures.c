#include "boehm/procedures.h"

#include "base/os.h"
#include "base/unwind.h"
#include "cycle/cycle.h"
#include "features/cell_set.h"
#include "features/finalize.h"
#include "mark/mark.h"
#include "threads/stacks.h"

static struct procedures {
  GC_word descriptor; /* zero if the marker needs no help */
  bool adds_size;
  GC_disclaim_proc disclaim;
} kinds[MOST_KINDS];
static GC_mark_proc mark_procedures[GC_MAX_MARK_PROCS];
static unsigned mark_procedure_count = GC_RESERVED_MARK_PROCS;
static bool any_described;

static struct cell_set objects;
/* Each of uintptr_t. */
static struct vector gray;      /* in a pause: marked, and their procedures have not run */
static struct vector found;     /* under verify: all that procedures have shaded in this pause */
static struct vector condemned; /* dead, and kept for their disclaim procedures */
static bool is_watching;        /* in this pause, every marked object is in `gray` or done */

static _Thread_local struct span tracing; /* the object whose mark procedure this thread is in */
static _Thread_local uintptr_t disclaiming;

static const struct procedures *procedures_of(struct cell cell) {
  return &kinds[tri_spaces[cell.block->space].owner];
}

#define FOR_EACH_CELL(cell, from, end)                                                             \
  for (struct cell cell; (from) < (end) && find_cell(from, &(cell)); (from) += (cell).size)

void *tri_procedures_adopt(void *object, int kind) {
  struct cell cell;
  if ((kinds[kind].descriptor || kinds[kind].disclaim) && find_cell((uintptr_t)object, &cell))
    cell_set_add(&objects, cell);
  HOLD(object);
  return object;
}

void tri_procedures_forget(struct cell cell) {
  if (tri_spaces[cell.block->space].owner) cell_set_remove(&objects, cell);
}

/* ---- Marking */

unsigned GC_new_proc(GC_mark_proc procedure) {
  unsigned index = FETCH_ADD(&mark_procedure_count, 1, RELAXED);
  if (index >= GC_MAX_MARK_PROCS) tri_abort("GC_new_proc: there can be no more mark procedures");
  mark_procedures[index] = procedure;
  return index;
}

unsigned GC_new_proc_inner(GC_mark_proc procedure) { return GC_new_proc(procedure); }

bool tri_procedures_shade(uintptr_t word) {
  if (!tracing.start) return false;
  if (contains(tracing, word)) return true; /* it is marked, or a finalizer ignores that */
  tri_mark_ambiguous(word);
  if (tri_config.options.verify) PUSH(uintptr_t, &found, word);
  return true;
}

/* The descriptor is in the object, or in the type that its first word points at. */
static GC_word own_descriptor(uintptr_t object, GC_word descriptor) {
  GC_signed_word offset = (GC_signed_word)(descriptor - GC_DS_PER_OBJECT);
  if (offset >= 0) return load_word(object + (size_t)offset);
  uintptr_t type = load_word(object);
  return type ? load_word(type - (uintptr_t)(offset + GC_INDIR_PER_OBJ_BIAS)) : 0;
}

static void call_procedure(uintptr_t object, GC_word descriptor) {
  struct GC_ms_entry stack[2]; /* a token: GC_mark_and_push has its own */
  GC_word number = descriptor >> GC_DS_TAG_BITS;
  GC_mark_proc procedure = mark_procedures[number % GC_MAX_MARK_PROCS];
  if (!procedure)
    tri_abort("the descriptor %#lx of object %#lx names no mark procedure", descriptor, object);
  procedure((GC_word *)object, stack, stack + 1, number >> GC_LOG_MAX_MARK_PROCS);
}

static void shade_successors(struct cell cell) {
  const struct procedures *kind = procedures_of(cell);
  if (!kind->descriptor) return;
  GC_word descriptor = kind->descriptor + (kind->adds_size ? cell.size : 0);
  if ((descriptor & GC_DS_TAGS) == GC_DS_PER_OBJECT)
    descriptor = own_descriptor(cell.start, descriptor);
  GC_word tag = descriptor & GC_DS_TAGS, bits = descriptor - tag;
  tracing = (struct span){cell.start, cell.start + cell.size};
  if (tag == GC_DS_PROC) call_procedure(cell.start, descriptor);
  for (size_t at = 0; tag == GC_DS_LENGTH && at < MIN(descriptor, cell.size); at += WORD)
    tri_procedures_shade(load_word(cell.start + at));
  for (size_t at = 0; tag == GC_DS_BITMAP && bits && at < cell.size; at += WORD, bits <<= 1)
    if ((GC_signed_word)bits < 0) tri_procedures_shade(load_word(cell.start + at));
  tracing = (struct span){0};
}

static void run_procedures(uintptr_t start, uintptr_t end) {
  /* It finds nothing in leaves, but lets the pacer know what a cycle costs. */
  struct cell first;
  if (!find_cell(start, &first) || !procedures_of(first)->descriptor) return;
  tri_mark_scan(start, MIN(end, start + MAX_SMALL));
  FOR_EACH_CELL (cell, start, end) shade_successors(cell);
}

static void note_gray(uintptr_t start) {
  struct cell cell;
  if (is_watching && find_cell(start, &cell) && cell_set_has(&objects, cell))
    PUSH(uintptr_t, &gray, start);
}

/* The next pause would have to begin again, so this one goes on to the end. */
static bool trace(struct budget *budget) {
  if (!any_described) return true;
  *budget = UNLIMITED;
  if (!is_watching) {
    is_watching = true;
    tri_mark_watch(1);
    tri_cell_set_visit(&objects, MARKED_MEMBERS, run_procedures);
  }
  do {
    while (gray.size) {
      uintptr_t start = POP(uintptr_t, &gray);
      run_procedures(start, start + TRI_GRANULE);
    }
    tri_mark_drain(budget);
  } while (gray.size);
  return true;
}

/* A procedure may be all that scans a waiting stack, and what it marks is not Held. */
static bool may_scan_stacks(void) { return any_described && LOAD(&tri_stacks_are_hidden, RELAXED); }

/* A snapshot does not survive a deletion that has no barrier. */
static void gather(bool first_pause, struct budget *budget) {
  (void)first_pause;
  if (may_scan_stacks()) *budget = UNLIMITED;
  if (any_described && tri_config.barrier.invariant == INVARIANT_SNAPSHOT) *budget = UNLIMITED;
}

static void stop_watching(void) {
  if (is_watching) tri_mark_watch(-1);
  is_watching = false;
  gray.size = found.size = 0;
}

static void visit_found(span_visitor *visit) {
  visit((uintptr_t)found.data, (uintptr_t)found.data + found.size);
}

/* ---- Disclaiming */

static void condemn(uintptr_t start, uintptr_t end) {
  FOR_EACH_CELL (cell, start, end)
    if (procedures_of(cell)->disclaim) PUSH(uintptr_t, &condemned, cell.start);
}

/* This feature joins after the finalizers, so what they need is not condemned yet. */
static void revive(void) {
  tri_mark_to_fixed_point(&UNLIMITED);
  tri_cell_set_visit(&objects, WHITE_MEMBERS, condemn);
  FOR_EACH (uintptr_t, object, &condemned) tri_mark_ambiguous(*object);
}

static void forget_run(uintptr_t start, uintptr_t end) {
  FOR_EACH_CELL (cell, start, end) cell_set_remove(&objects, cell);
}

static void prune(bool major) {
  (void)major;
  tri_cell_set_visit(&objects, WHITE_MEMBERS, forget_run);
}

bool tri_procedures_condemn(struct cell cell) { return cell.start == disclaiming; }

/* An object whose procedure lets it go is marked, so the next major cycle frees it. */
static void disclaim_all(void *unused) {
  (void)unused;
  for (struct cell cell; condemned.size;) {
    disclaiming = POP(uintptr_t, &condemned);
    if (!find_cell(disclaiming, &cell) || !cell_set_remove(&objects, cell)) continue;
    if (procedures_of(cell)->disclaim((void *)cell.start)) cell_set_add(&objects, cell);
  }
  disclaiming = 0;
}

static void abandon(void *unused) {
  (void)unused;
  disclaiming = condemned.size = 0;
  tri_cycle_unlock();
}

static void after_pause(bool last) {
  if (last && condemned.size) tri_protect(disclaim_all, abandon, NULL);
}

/* The procedures are the program's, and are ready to run only inside its calls. */
static bool forbids_idle(void) { return true; }

static const struct feature feature = {.forbids_idle = forbids_idle,
                                       .after_pause = after_pause,
                                       .wants_major = may_scan_stacks,
                                       .gather = gather,
                                       .trace = trace,
                                       .shaded = note_gray,
                                       .revive = revive,
                                       .prune = prune,
                                       .resuming = stop_watching,
                                       .visit_kept = visit_found};

void tri_procedures_prepare(void) { cell_set_prepare(&objects); }

void tri_procedures_describe(int kind, GC_word descriptor, bool adds_size) {
  kinds[kind].descriptor = descriptor;
  kinds[kind].adds_size = adds_size;
  any_described = true;
  tri_finalize_shade_leaf = shade_successors;
  tri_feature_join(&feature);
}

void tri_procedures_disclaim(int kind, GC_disclaim_proc procedure) {
  kinds[kind].disclaim = procedure;
  tri_feature_join(&feature);
}

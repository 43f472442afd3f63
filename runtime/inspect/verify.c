#include "inspect/verify.h"

#include "base/stats.h"
#include "features/callees.h"
#include "features/relocate.h"
#include "inspect/suspects.h"
#include "mark/mark.h"
#include "threads/roots.h"
#include "threads/thread.h"

#include <string.h>

static struct registry stale; /* slot -> the word that it held */
/* Sets of cells, and one of words. */
static struct vector reached, protected, snapshot, gray_words;
static struct vector stack; /* of struct cell */
static size_t reached_bytes;

/* Looks at a reference, and says whether the trace should go on through its target. */
typedef bool judge(uintptr_t slot, struct cell target);
static judge *current_judge;
static struct vector *current_set;

static uint64_t *bits(const struct vector *set) { return ITEMS(uint64_t, set); }

static void empty(struct vector *set, size_t bits_per_block) {
  set->size = 0;
  size_t size = block_count() * bits_per_block / 8;
  memset(vector_extend(set, size), 0, size);
}

/* The marker found `word` in `slot` naming no cell. If a cell is made there later, that stale word
 * is not a lost reference. */
static void note_stale(uintptr_t slot, uintptr_t word) {
  if (word - tri_heap.base >= tri_heap.span) return;
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* between markers */
  pthread_mutex_lock(&lock);
  struct entry *entry = tri_registry_find(&stale, slot);
  (entry ? entry : tri_registry_must_add(&stale, slot))->value = word;
  pthread_mutex_unlock(&lock);
}

static void begin(bool major) {
  if (major) tri_registry_clear(&stale);
}

/* A word that is no reference can name a white cell: see note_stale, or the leftover
 * half of a pointer that happens to name a cell which an earlier cycle found dead. */
static bool is_false_reference(uintptr_t slot, uintptr_t word, struct cell target) {
  struct entry *entry = tri_registry_find(&stale, slot);
  return (entry && entry->value == word) ||
         (word != target.start && load_word(target.start) == POISON &&
          load_word(target.start + WORD) == POISON);
}

static void follow(uintptr_t slot, uintptr_t word) {
  struct cell cell;
  if (!find_cell(word, &cell)) return;
  if (cell.block->state == BLOCK_FROM && tri_forwarded_start(cell) != cell.start) {
    if (tri_forwarded_start(cell)) follow(slot, tri_forwarded_start(cell));
    return;
  }
  if (!is_marked(cell) && is_false_reference(slot, word, cell)) return;
  if (!current_judge(slot, cell) || test_bit(bits(current_set), cell.bit)) return;
  put_bit(bits(current_set), cell.bit, true);
  reached_bytes += cell.size;
  if (cell.block->contents != CONTENTS_LEAF)
    *(struct cell *)vector_extend(&stack, sizeof cell) = cell;
}

static void follow_slots(uintptr_t start, uintptr_t end) {
  struct cell holder = {0};
  for (uintptr_t slot = start; slot < end; slot += WORD) {
    if (slot >= holder.start + holder.size && !find_cell(slot, &holder)) return;
    uint32_t kind = word_kind(holder, slot);
    if (kind != TRI_WORD_DATA) follow(slot, load_word(slot));
    if (kind >= TRI_WORD_FAT) follow(slot + WORD, fat_target(holder, slot, kind));
  }
}

static void follow_roots(uintptr_t start, uintptr_t end) {
  /* A fiber's stack inside a frame is scanned whole, with the collector's own frames in it. */
  uintptr_t top = tri_local.thread->stopped_at;
  struct span own_frames = {top - 16 * KIB, top};
  for (uintptr_t slot = align_up(start, WORD); slot + WORD <= end; slot += WORD)
    if (!contains(own_frames, slot)) follow(slot, load_word(slot));
}

static void start_trace(struct vector *set, judge *judge) {
  empty(set, MAX_CELLS);
  current_set = set;
  current_judge = judge;
  reached_bytes = 0;
}

static void finish_trace(void) {
  while (stack.size) {
    struct cell cell = POP(struct cell, &stack);
    follow_slots(cell.start, cell.start + cell.size);
  }
}

static void trace_from_roots(struct vector *set, judge *judge) {
  start_trace(set, judge);
  tri_roots_visit(follow_roots, follow_roots);
  RUN_FEATURES(visit_stacks, follow_roots);
  RUN_FEATURES(visit_roots, follow_roots);
  RUN_FEATURES(visit_kept, follow_roots);
  finish_trace();
}

static _Noreturn void fail(const char *what, uintptr_t slot, struct cell target) {
  struct cell holder;
  if (!find_cell(slot, &holder))
    tri_abort("%s %#lx (%zu-byte cell) held by slot %#lx, a root", what, target.start, target.size,
              slot);
  tri_warn(
      "%s %#lx (%zu-byte cell) held by slot %#lx, at offset %lu of object %#lx (%zu-byte cell)",
      what, target.start, target.size, slot, slot - holder.start, holder.start, holder.size);
  tri_suspects_report(slot);
  tri_abort("a write to that slot had no barrier. If code that the pass never saw made it, give "
            "the object to tri_expose first, or report the write with tri_written.");
}

/* ---- In the middle of a cycle */

static size_t word_number(uintptr_t slot) { return (slot - tri_heap.base) / WORD; }

static void note_gray(uintptr_t start, uintptr_t end) {
  for (; start < end; start += WORD) put_bit(bits(&gray_words), word_number(start), true);
}

static bool accept_all(uintptr_t slot, struct cell target) {
  return (void)slot, (void)target, true;
}
static bool accept_white(uintptr_t slot, struct cell target) {
  return (void)slot, !is_marked(target);
}

/* No black slot names a white object. */
static bool check_strong(uintptr_t slot, struct cell target) {
  if (!is_marked(target) && !is_white(slot) &&
      !(in_heap(slot) && test_bit(bits(&gray_words), word_number(slot))))
    fail("the strong invariant is broken: white object", slot, target);
  return true;
}

/* A chain of white objects leads from a gray slot to every reachable white one. */
static bool check_weak(uintptr_t slot, struct cell target) {
  if (!is_marked(target) && !test_bit(bits(&protected), target.bit))
    fail("the weak invariant is broken: white object", slot, target);
  return true;
}

/* All that was reachable at the start is marked, or will be. */
static void check_snapshot(const struct vector *pending) {
  for (size_t end = snapshot.size * 8, bit = 0;
       (bit = next_bit(bits(&snapshot), bit, end, true)) < end; bit++)
    if (!test_bit(tri_heap.marks, bit) && !(pending && test_bit(bits(pending), bit)))
      tri_abort("the snapshot invariant is broken: object %#lx was reachable when the cycle began, "
                "and nothing gray leads to it",
                cell_at(bit / MAX_CELLS, bit % MAX_CELLS).start);
}

/* Every gray object is on the work list or a pending card. */
static void check_invariant(bool first_pause, struct budget *budget) {
  (void)budget;
  if (tri_config.options.verify < 2) return;
  enum invariant invariant = tri_config.barrier.invariant;
  if (invariant == INVARIANT_STRONG) {
    empty(&gray_words, BLOCK_SIZE / WORD);
    tri_mark_visit_gray(note_gray);
    trace_from_roots(&reached, check_strong);
    return;
  }
  if (invariant == INVARIANT_SNAPSHOT && first_pause) trace_from_roots(&snapshot, accept_all);
  start_trace(&protected, accept_white);
  tri_mark_visit_gray(follow_slots);
  finish_trace();
  if (invariant == INVARIANT_SNAPSHOT) check_snapshot(&protected);
  trace_from_roots(&reached, check_weak);
}

/* ---- At its end */

static bool check_marked(uintptr_t slot, struct cell target) {
  if (!is_marked(target)) fail("lost object", slot, target);
  return true;
}

static void spare_run(uintptr_t start, uintptr_t end) {
  for (struct cell cell; start < end && find_cell(start, &cell); start += cell.size)
    put_bit(bits(&reached), cell.bit, true);
}

static void poison_dead(size_t block) {
  for (size_t number = 0; number < tri_heap.blocks[block].cells; number++) {
    struct cell cell = cell_at(block, number);
    if (!is_marked(cell) && !test_bit(bits(&reached), cell.bit) &&
        (load_word(cell.start) != POISON || load_word(cell.start + WORD) != POISON))
      poison_cell(cell);
  }
}

/* Aborts if anything reachable is white, and poisons the dead. */
static void check_marks(bool major) {
  trace_from_roots(&reached, check_marked);
  RUN_FEATURES(visit_weak, follow_roots);
  finish_trace();
  if (snapshot.size) check_snapshot(NULL);
  if (major) add_stat(&tri_stats.bytes_floating, marked_bytes() - reached_bytes);
  tri_lanes_visit_open(spare_run);
  tri_lanes_visit_candidates(major, poison_dead);
}

static void prepare(void) {
  tri_mark_requests.note_stale = note_stale;
  tri_callee_watcher = tri_suspects_note;
}

/* The poison reaches the free cells of owned blocks too. */
static void own_block(size_t block) { tri_heap.blocks[block].dirty = 1; }

const struct feature tri_verify_feature = {.is_last = true,
                                           .prepare = prepare,
                                           .begin = begin,
                                           .gather = check_invariant,
                                           .prune = check_marks,
                                           .own_block = own_block};

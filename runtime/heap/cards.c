#include "heap/cards.h"

#include "base/stats.h"
#include "base/valgrind.h"

#include <string.h>

/* Cards are handled in groups of 64: a cache line of the table, and a word of tri_heap.pending. */
enum { GROUP = 64 };

static struct vector groups; /* of uint32_t: those with a pending card */

static unsigned group_shift(void) { return tri_config.card_shift + 6; }
static uintptr_t group_start(size_t group) { return tri_heap.base + (group << group_shift()); }

static void add_pending(size_t group, uint64_t cards) {
  if (!tri_heap.pending[group]) PUSH(uint32_t, &groups, (uint32_t)group);
  tri_heap.pending[group] |= cards;
}

/* The block whose cells lie at `address`, if any of them is marked and can hold references. */
INLINE struct block *scannable_block(uintptr_t address) {
  struct block *block = &tri_heap.blocks[block_of(address)];
  uint8_t kind = LOAD(&block->kind, ACQUIRE);
  if (kind == BLOCK_FREE || block->contents == CONTENTS_LEAF) return NULL;
  if (kind == BLOCK_LARGE_TAIL) block -= block->cell_size;
  return LOAD(&block->touched, RELAXED) ? block : NULL;
}

/* A card also covers the start of what follows it. */
static bool group_is_scannable(size_t group) {
  uintptr_t end = group_start(group + 1);
  for (uintptr_t at = group_start(group); at < end; at += BLOCK_SIZE)
    if (scannable_block(at)) return true;
  return in_heap(end) && scannable_block(end);
}

/* Cards are 0 or 1, so a multiplication gathers eight of them into a byte. */
static uint64_t dirty_set(const uint64_t *words) {
  uint64_t cards = 0;
  for (unsigned i = 0; i < GROUP / 8; i++)
    cards |= LOAD(&words[i], RELAXED) * UINT64_C(0x0102040810204080) >> 56 << 8 * i;
  return cards;
}

INLINE bool is_clean(const uint64_t *words) {
  return !(words[0] | words[1] | words[2] | words[3] | words[4] | words[5] | words[6] | words[7]);
}

static void harvest_stopped(size_t first, uint8_t *table, size_t count, size_t period) {
  uint64_t cards = 0;
  for (size_t group = first; group < count; group += period) {
    if (!group_is_scannable(group)) continue;
    if (!cards) cards = dirty_set((uint64_t *)table);
    add_pending(group, cards);
  }
  memset(table, 0, GROUP);
}

/* Only the cards seen dirty are cleaned: a neighbour may be dirtied at any moment. */
static void harvest_running(size_t first, uint8_t *table, size_t period) {
  uint64_t cards = dirty_set((uint64_t *)table);
  if (!cards) return;
  for (uint64_t rest = cards; rest; rest &= rest - 1)
    STORE(&table[__builtin_ctzll(rest)], 0, RELAXED);
  /* Clean, fence, scan here; store, fence, dirty in the barrier. So either the scan sees the store,
   * or the card stays dirty. The heap may have grown to another alias of these cards. */
  FENCE(SEQ_CST);
  for (size_t group = first; group_start(group) < tri_heap.base + heap_extent(); group += period)
    add_pending(group, cards);
}

void tri_cards_harvest(bool world_stopped) {
  size_t count = align_up(heap_extent(), (size_t)1 << group_shift()) >> group_shift();
  size_t period = 4 * GIB >> group_shift(); /* groups this far apart share their cards */
  for (size_t group = 0; group < MIN(count, period); group++) {
    uint8_t *table = card_of(group_start(group));
    if (!world_stopped)
      harvest_running(group, table, period);
    else if (!is_clean((uint64_t *)table))
      harvest_stopped(group, table, count, period);
  }
}

void tri_cards_dirty_targets(uintptr_t start, uintptr_t end) {
  size_t extent = heap_extent();
  VALGRIND_DISABLE_ERROR_REPORTING; /* some words of a stack were never written */
  for (uintptr_t slot = align_up(start, WORD); extent && slot + WORD <= end; slot += WORD) {
    uintptr_t word = load_word(slot), offset = word - tri_heap.base;
    if (offset > extent) continue;
    dirty_cards(word - TRI_WINDOW, word + MIN(range_at(slot, end), extent - offset) + TRI_WINDOW);
  }
  VALGRIND_ENABLE_ERROR_REPORTING;
}

void tri_cards_defer(uintptr_t start, uintptr_t end) {
  size_t last = (end - 1 - tri_heap.base) >> tri_config.card_shift;
  for (size_t card = (start - tri_heap.base) >> tri_config.card_shift; card <= last; card++)
    add_pending(card / GROUP, UINT64_C(1) << card % GROUP);
}

void tri_cards_discard(void) {
  while (groups.size) tri_heap.pending[POP(uint32_t, &groups)] = 0;
}

bool tri_cards_are_pending(void) { return groups.size; }

enum outcome { NOTHING_MARKED, USELESS, USEFUL };

/* Applies `scan` to what a card covers in its block. `within` is the most that it need reach: a
 * dirty neighbour scans its own side. */
INLINE enum outcome cover(struct span card, struct span within, scanner *scan) {
  struct block *block = scannable_block(card.start);
  if (!block) return NOTHING_MARKED;
  size_t index = (size_t)(block - tri_heap.blocks), offset = card.start - block_start(index);
  size_t first = offset * block->reciprocal >> 32;
  size_t reach = MIN(card.end + TRI_WINDOW, within.end) - card.start;
  size_t stop = ((offset + reach - 1) * block->reciprocal >> 32) + 1;
  const uint64_t *marks = bitmap_of(tri_heap.marks, index);
  enum outcome outcome = NOTHING_MARKED;
  stop = MIN(stop, block->cells);
  while ((first = next_bit(marks, first, stop, true)) < stop) {
    size_t after = next_bit(marks, first + 1, stop, false);
    uintptr_t start = covered_part(cell_at(index, first), card.start, card.end).start;
    uintptr_t end = covered_part(cell_at(index, after - 1), card.start, card.end).end;
    start = MAX(start, within.start);
    end = MIN(end, within.end);
    if (start < end && outcome != USEFUL) outcome = USELESS;
    if (start < end && scan(start, end)) outcome = USEFUL;
    first = after;
  }
  return outcome;
}

INLINE void cover_group(size_t group, uint64_t cards, scanner *scan, size_t outcomes[USEFUL + 1]) {
  size_t size = (size_t)1 << tri_config.card_shift;
  for (uint64_t rest = cards; rest; rest &= rest - 1) {
    unsigned number = (unsigned)__builtin_ctzll(rest);
    struct span card = {group_start(group) + number * size, 0}, within = {0, UINTPTR_MAX};
    card.end = card.start + size;
    if (cards << 1 >> number & 1) within.start = card.start;
    if (cards >> 1 >> number & 1) within.end = card.end;
    outcomes[cover(card, within, scan)]++;
    uintptr_t next = align_up(card.end, BLOCK_SIZE);
    if (UNLIKELY(next < MIN(card.end + TRI_WINDOW, within.end)) && in_heap(next) &&
        LOAD(&tri_heap.blocks[block_of(next)].kind, RELAXED) != BLOCK_LARGE_TAIL)
      cover((struct span){next, next}, within, scan);
  }
}

struct card_group tri_cards_take(void) {
  size_t group = POP(uint32_t, &groups);
  struct card_group taken = {group, tri_heap.pending[group]};
  tri_heap.pending[group] = 0;
  return taken;
}

void tri_cards_scan(struct card_group group, scanner *scan) {
  size_t outcomes[USEFUL + 1] = {0};
  cover_group(group.number, group.cards, scan, outcomes);
  FETCH_ADD(&tri_stats.cards_scanned, outcomes[USELESS] + outcomes[USEFUL], RELAXED);
  FETCH_ADD(&tri_stats.cards_useless, outcomes[USELESS], RELAXED);
}

static span_visitor *pending_visitor;
static bool report_pending(uintptr_t start, uintptr_t end) {
  pending_visitor(start, end);
  return false;
}

void tri_cards_visit_pending(span_visitor *visit) {
  size_t outcomes[USEFUL + 1] = {0};
  pending_visitor = visit;
  FOR_EACH (uint32_t, group, &groups)
    cover_group(*group, tri_heap.pending[*group], report_pending, outcomes);
}

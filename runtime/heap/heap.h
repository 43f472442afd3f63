/* The heap: one growing range of 32 KiB blocks, described by side tables.
 *
 * A small block holds equal cells of one space; a large object takes whole blocks. Block 0 is never
 * used, so index 0 means "none" and the heap's base is not a root. While a cycle marks, a block may
 * go from free to used but never back, so the marker reads descriptors without a lock. */
#ifndef TRICOLOR_HEAP_H
#define TRICOLOR_HEAP_H

#include "base/config.h"
#include "base/vector.h"

#include <pthread.h>

#define BLOCK_SIZE ((size_t)1 << TRI_BLOCK_SHIFT)
#define HUGE_PAGE (2 * MIB)
#define MAX_CELLS (BLOCK_SIZE / TRI_GRANULE)
#define BITMAP_WORDS (MAX_CELLS / 64)

enum block_kind { BLOCK_FREE, BLOCK_SMALL, BLOCK_LARGE, BLOCK_LARGE_TAIL };
enum contents { CONTENTS_LEAF, CONTENTS_AMBIGUOUS, CONTENTS_TYPED };
enum block_state {
  BLOCK_OWNED,   /* a thread or the relocator allocates from it */
  BLOCK_USED,    /* holds objects that no cycle up to `used_in` has judged */
  BLOCK_PARTIAL, /* swept, and on its space's list */
  BLOCK_FULL,    /* swept, and not worth allocating from */
  BLOCK_FROM,    /* evacuated: old addresses in it may still be in use */
};

struct block {
  uint8_t kind; /* stored last, with release: pairs with the acquire in find_cell */
  uint8_t contents;
  uint8_t touched; /* zero only if no cell is marked */
  uint8_t state;
  uint32_t reciprocal; /* (offset * reciprocal) >> 32 is a cell's index; zero if large */
  size_t cell_size;    /* in a tail: the distance back to the head, in blocks */
  uint16_t cells, space;
  uint32_t next;
  uint32_t used_in;    /* tri_heap.cycles when it was last allocated from */
  uint16_t live_cells; /* marked by this major cycle, if a feature asks */
  uint8_t flagged;     /* the relocator's or the counts'; if untyped, the program has freed it */
  uint8_t dirty;       /* its memory is resident, and not known to be zero */
};

/* What the marker's inner loop needs of a small block in which some cell is marked. The marker
 * fills it in, and it is all zero until then. */
struct shortcut {
  uint32_t reciprocal;
  uint16_t limit; /* the offset at which its cells end; stored last, with release */
  uint16_t size;  /* of a cell, plus one if it holds references */
};

struct heap {
  uintptr_t base;
  size_t extent; /* in bytes; it only grows */
  struct block *blocks;
  struct shortcut *shortcuts; /* one a block */
  /* One bit a cell. The two differ only while a major cycle marks, and the table that is in use by
   * neither is all zero when a cycle starts. */
  uint64_t *marks;    /* the marker's */
  uint64_t *finished; /* the last finished cycle's: all that allocation and sweeping read */
  uint64_t *spare;
  uint64_t *pins;    /* the cell is ambiguously referenced; null unless a feature asks */
  uint8_t *young;    /* one a block: 1 unless it has been swept since it was last allocated from */
  uint64_t *pending; /* one bit a card: it waits to be scanned */
  size_t span;       /* the most that `extent` can reach */
  _Alignas(64) size_t marked;
  /* The lock guards the rest, the spaces, the registries and the list of threads. A pause holds it
   * throughout, so its holder is never stopped. */
  _Alignas(64) pthread_mutex_t lock;
  uint32_t cycles;
  size_t limit, used, peak, idle; /* bytes: allowed, in used blocks, at most, free but resident */
  size_t idle_allowed;            /* more than this goes back to the system */
};
extern struct heap tri_heap;

void tri_heap_lock(void);
INLINE void lock_heap(void) { tri_heap_lock(); }
INLINE void unlock_heap(void) { pthread_mutex_unlock(&tri_heap.lock); }

/* The acquire pairs with the release in tri_heap_take, and makes the side tables safe to read. */
INLINE size_t heap_extent(void) { return LOAD(&tri_heap.extent, ACQUIRE); }
INLINE bool in_heap(uintptr_t address) {
  size_t extent = heap_extent();
  return extent && address - tri_heap.base < extent;
}
INLINE size_t block_count(void) { return heap_extent() >> TRI_BLOCK_SHIFT; }
INLINE size_t block_of(uintptr_t address) { return (address - tri_heap.base) >> TRI_BLOCK_SHIFT; }
INLINE uintptr_t block_start(size_t block) { return tri_heap.base + (block << TRI_BLOCK_SHIFT); }
INLINE size_t blocks_for(size_t size) { return (size + BLOCK_SIZE - 1) >> TRI_BLOCK_SHIFT; }
INLINE uint64_t *bitmap_of(uint64_t *table, size_t block) { return table + block * BITMAP_WORDS; }

/* A place for one object, whether or not one lives there. */
struct cell {
  uintptr_t start;
  size_t size;
  struct block *block;
  size_t bit; /* its index in every per-cell table */
};

INLINE struct cell cell_at(size_t block, size_t index) {
  struct block *descriptor = &tri_heap.blocks[block];
  return (struct cell){block_start(block) + index * descriptor->cell_size, descriptor->cell_size,
                       descriptor, block * MAX_CELLS + index};
}

/* Finds the cell that holds `address`, which may be any number. */
INLINE bool find_cell(uintptr_t address, struct cell *cell) {
  if (!in_heap(address)) return false;
  size_t index = block_of(address);
  struct block *block = &tri_heap.blocks[index];
  uint8_t kind = LOAD(&block->kind, ACQUIRE);
  if (kind == BLOCK_FREE) return false;
  if (kind == BLOCK_LARGE_TAIL) {
    index -= block->cell_size;
    block = &tri_heap.blocks[index];
  }
  size_t offset = address - block_start(index), number = offset * block->reciprocal >> 32;
  *cell = cell_at(index, number);
  return number < block->cells && address - cell->start < cell->size;
}

INLINE bool test_bit(const uint64_t *table, size_t bit) {
  return LOAD(&table[bit / 64], RELAXED) >> bit % 64 & 1;
}
/* For a table that has one writer at a time. */
INLINE void put_bit(uint64_t *table, size_t bit, bool value) {
  uint64_t others = LOAD(&table[bit / 64], RELAXED) & ~(UINT64_C(1) << bit % 64);
  STORE(&table[bit / 64], others | (uint64_t)value << bit % 64, RELAXED);
}
/* The first bit in [bit, end) that has `value`, or `end`. */
INLINE size_t next_bit(const uint64_t *table, size_t bit, size_t end, bool value) {
  for (; bit < end; bit = align_down(bit, 64) + 64) {
    uint64_t word = LOAD(&table[bit / 64], RELAXED);
    word = (value ? word : ~word) >> bit % 64;
    if (word) return MIN(end, bit + (size_t)__builtin_ctzll(word));
  }
  return end;
}

INLINE bool is_marked(struct cell cell) { return test_bit(tri_heap.marks, cell.bit); }
/* False for an address that is in no cell: such a thing never dies. */
INLINE bool is_white(uintptr_t address) {
  struct cell cell;
  return find_cell(address, &cell) && !is_marked(cell);
}

/* Marks a cell when others may be marking too; false if it was marked. It is a full fence, which is
 * the marker's half of Steele's barrier: blacken, fence, scan against store, fence, test. */
INLINE bool mark_atomically(struct cell cell) {
  uint64_t mask = UINT64_C(1) << cell.bit % 64;
  STORE(&cell.block->touched, 1, RELAXED);
  bool won = !(FETCH_OR(&tri_heap.marks[cell.bit / 64], mask, SEQ_CST) & mask);
#ifndef __x86_64__
  FENCE(SEQ_CST);
#endif
  return won;
}

#define POISON UINT64_C(0xdbdbdbdbdbdbdbdb)
#define MAX_POISON (64 * KIB)

/* Under verify, dead cells are filled with this. */
INLINE void poison_cell(struct cell cell) {
  for (size_t offset = 0; offset < MIN(cell.size, MAX_POISON); offset += WORD)
    STORE((uintptr_t *)(cell.start + offset), POISON, RELAXED);
}

/* Any thread may count the bytes that it marks. A major cycle starts again from zero. */
INLINE size_t marked_bytes(void) { return LOAD(&tri_heap.marked, RELAXED); }
INLINE void add_marked_bytes(size_t bytes) { FETCH_ADD(&tri_heap.marked, bytes, RELAXED); }

/* The rest needs the heap locked. */

/* Before the heap exists: asks for a side table, whose address will be stored in `*table`, and
 * limits the heap's size. */
void tri_heap_add_table(void *table, size_t bits_per_block);
void tri_heap_limit_span(size_t span);

/* Places the heap in the address space, unless that is done. */
bool tri_heap_create(void);
void tri_heap_set_limit(void);
/* Maps the first `size` bytes and their side tables, unless that is done. They stay mapped. */
bool tri_heap_map(size_t size);
/* Takes the lowest free blocks that fit, gives them `shape`, and returns the first, or 0. */
size_t tri_heap_take(size_t count, struct block shape, bool may_grow);
void tri_heap_free(size_t first, size_t count);
/* Gives the OS up to `step` bytes of the idle memory beyond `keep`; false if there is none. */
bool tri_heap_release(size_t keep, size_t step);

#endif

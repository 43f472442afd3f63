/* Where the heap lies, how it grows, and which of its blocks are free. */
#include "heap/heap.h"

#include "base/cgroup.h"
#include "base/os.h"
#include "base/stats.h"

#define SMALL_PAGES (2 * MIB) /* a heap this small is not worth a huge page */
#define HEADROOM (16 * MIB)   /* address space left for the collector's own arrays */
#define TABLE_UNIT (64 * KIB) /* the largest page size */

struct heap tri_heap = {.lock = PTHREAD_MUTEX_INITIALIZER, .idle_allowed = 17 * MIB};

/* Nothing is reserved, since a reservation would count against `ulimit -v`. Each area starts far
 * from other mappings and is mapped further as the heap grows. */
static struct area {
  uintptr_t start;
  size_t bits_per_block, mapped;
} areas[24];
static size_t area_count, mapped_blocks;

static uint64_t *free_blocks; /* one bit a block */
static size_t lowest_free;    /* no block below is free */
static size_t idle_end;       /* no block from here on is idle */

/* Most holders keep it for less time than it takes to sleep and be woken. */
void tri_heap_lock(void) {
  enum { SPINS = 100 };
  unsigned spins = 0;
  while (spins < SPINS && pthread_mutex_trylock(&tri_heap.lock) != 0) {
    spins++;
    for (unsigned i = 0; i < 4; i++) spin_once();
  }
  if (spins == SPINS) pthread_mutex_lock(&tri_heap.lock);
  count_lock(spins);
}

static struct extra_table {
  void **address;
  size_t bits_per_block;
} extra_tables[12];
static size_t extra_count, largest_span = SIZE_MAX;

void tri_heap_add_table(void *table, size_t bits_per_block) {
  extra_tables[extra_count++] = (struct extra_table){(void **)table, bits_per_block};
}

void tri_heap_limit_span(size_t span) { largest_span = span; }

static void *add_area(uintptr_t *next, size_t bits_per_block) {
  uintptr_t start = *next;
  areas[area_count++] = (struct area){start, bits_per_block, 0};
  *next += align_up((tri_heap.span >> TRI_BLOCK_SHIFT) * bits_per_block / 8, HUGE_PAGE) + HUGE_PAGE;
  return (void *)start;
}

static bool map_areas(size_t blocks) {
  for (struct area *area = areas; area < areas + area_count; area++) {
    size_t size = align_up((blocks * area->bits_per_block + 7) / 8, TABLE_UNIT);
    if (size <= area->mapped) continue;
    if (!tri_os_map_at(area->start + area->mapped, size - area->mapped)) return false;
    area->mapped = size;
  }
  return true;
}

static void unmap_areas_beyond(size_t blocks) {
  for (struct area *area = areas; area < areas + area_count; area++) {
    size_t size = align_up((blocks * area->bits_per_block + 7) / 8, TABLE_UNIT);
    if (size < area->mapped) tri_os_unmap((void *)(area->start + size), area->mapped - size);
    area->mapped = MIN(area->mapped, size);
  }
}

static bool map_blocks(size_t blocks) {
  blocks = align_up(blocks, HUGE_PAGE / BLOCK_SIZE);
  if (blocks * BLOCK_SIZE > tri_heap.span) return false;
  if (!map_areas(blocks) || !tri_os_can_map(HEADROOM)) {
    unmap_areas_beyond(mapped_blocks);
    return false;
  }
  size_t first = MAX(mapped_blocks, SMALL_PAGES / BLOCK_SIZE);
  if (blocks > first) tri_os_prefer_huge_pages(block_start(first), (blocks - first) * BLOCK_SIZE);
  mapped_blocks = blocks;
  return true;
}

bool tri_heap_map(size_t size) {
  size_t blocks = size / BLOCK_SIZE;
  return blocks <= mapped_blocks || map_blocks(blocks + mapped_blocks / 8) || map_blocks(blocks);
}

static bool lay_out(uintptr_t origin, size_t span) {
  tri_heap.span = MIN(span, largest_span);
  area_count = 0;
  tri_heap.blocks = add_area(&origin, 8 * sizeof(struct block));
  tri_heap.shortcuts = add_area(&origin, 8 * sizeof(struct shortcut));
  tri_heap.marks = tri_heap.finished = add_area(&origin, MAX_CELLS);
  tri_heap.spare = add_area(&origin, MAX_CELLS);
  tri_heap.pending = add_area(&origin, BLOCK_SIZE >> tri_config.card_shift);
  tri_heap.young = add_area(&origin, 8);
  free_blocks = add_area(&origin, 1);
  for (struct extra_table *table = extra_tables; table < extra_tables + extra_count; table++)
    *table->address = add_area(&origin, table->bits_per_block);
  /* A small integer written over half of a pointer should not look like another pointer. */
  origin = align_up(origin, 4 * GIB) + GIB;
  tri_heap.base = (uintptr_t)add_area(&origin, 8 * BLOCK_SIZE);
  return map_blocks(1);
}

/* A quarter of a cgroup's memory is left to the side tables and the rest of the process. */
void tri_heap_set_limit(void) {
  size_t allowed = tri_cgroup_memory_limit() / 4 * 3, asked = tri_config.options.max_heap;
  STORE(&tri_heap.limit, MIN(MIN(allowed, tri_heap.span), asked ? asked : SIZE_MAX), RELAXED);
}

bool tri_heap_create(void) {
  if (LIKELY(tri_heap.extent)) return true;
  /* A high place first, where few integers point, and as random as the stack's. The others suit a
   * 39-bit address space and Valgrind. */
  uintptr_t random = (uintptr_t)__builtin_frame_address(0) >> 20 & 0xfff;
  if (!lay_out(0x200000000000 + (random << 32), 1024 * GIB) && !lay_out(136 * GIB, 128 * GIB) &&
      !lay_out(8 * GIB, 32 * GIB))
    return false;
  tri_heap_set_limit();
  STORE(&tri_heap.extent, BLOCK_SIZE, RELEASE);
  return true;
}

/* The lowest place where `count` blocks are free or lie beyond the extent. */
static size_t first_fit(size_t count) {
  size_t end = block_count();
  size_t first = lowest_free = next_bit(free_blocks, lowest_free, end, true);
  for (;;) {
    size_t stop = next_bit(free_blocks, first, MIN(end, first + count), false);
    if (stop == first + count || stop == end) return first;
    first = next_bit(free_blocks, stop, end, true);
  }
}

static void occupy(size_t index, struct block shape) {
  struct block *block = &tri_heap.blocks[index];
  if (block->dirty) STORE(&tri_heap.idle, tri_heap.idle - BLOCK_SIZE, RELAXED);
  put_bit(free_blocks, index, false);
  block->contents = shape.contents;
  block->state = shape.state;
  block->reciprocal = shape.reciprocal;
  block->cell_size = shape.cell_size;
  block->cells = shape.cells;
  block->space = shape.space;
  block->used_in = tri_heap.cycles;
  block->live_cells = block->flagged = 0;
  STORE(&tri_heap.young[index], 1, RELAXED);
  STORE(&block->kind, shape.kind, RELEASE);
}

size_t tri_heap_take(size_t count, struct block shape, bool may_grow) {
  size_t size = count * BLOCK_SIZE;
  if (size > tri_heap.limit || tri_heap.used > tri_heap.limit - size) return 0;
  size_t first = first_fit(count), end = first + count;
  if (!may_grow && (end > block_count() || !tri_heap.blocks[first].dirty)) return 0;
  if (!tri_heap_map(end * BLOCK_SIZE)) return 0;

  occupy(first, shape);
  shape.kind = BLOCK_LARGE_TAIL;
  for (shape.cell_size = 1; shape.cell_size < count; shape.cell_size++)
    occupy(first + shape.cell_size, shape);
  if (end > block_count()) STORE(&tri_heap.extent, end * BLOCK_SIZE, RELEASE);
  /* Before any store of the new object's address, however relaxed: a marker that follows it must
   * not find the block free. */
  store_store_fence();
  STORE(&tri_heap.used, tri_heap.used + size, RELAXED);
  tri_heap.peak = MAX(tri_heap.peak, tri_heap.used);
  tri_heap_release(tri_heap.limit - tri_heap.used, SIZE_MAX);
  return first;
}

void tri_heap_free(size_t first, size_t count) {
  for (size_t index = first; index < first + count; index++) {
    struct block *block = &tri_heap.blocks[index];
    STORE(&block->kind, BLOCK_FREE, RELAXED);
    if (block->touched) tri_heap.shortcuts[index] = (struct shortcut){0};
    block->touched = 0;
    block->dirty = 1;
    put_bit(free_blocks, index, true);
  }
  STORE(&tri_heap.used, tri_heap.used - count * BLOCK_SIZE, RELAXED);
  STORE(&tri_heap.idle, tri_heap.idle + count * BLOCK_SIZE, RELAXED);
  lowest_free = MIN(lowest_free, first);
  idle_end = MAX(idle_end, first + count);
}

static bool is_idle(size_t index) {
  return tri_heap.blocks[index].kind == BLOCK_FREE && tri_heap.blocks[index].dirty;
}

static void release_blocks(size_t first, size_t end) {
  uintptr_t start = block_start(first);
  size_t size = (end - first) * BLOCK_SIZE;
  tri_os_release(start, size);
  /* Pages larger than a block leave its edges as they were. */
  if (tri_os_page_size() > BLOCK_SIZE) {
    if (start % tri_os_page_size()) __builtin_memset((void *)start, 0, BLOCK_SIZE);
    if ((start + size) % tri_os_page_size())
      __builtin_memset((void *)(start + size - BLOCK_SIZE), 0, BLOCK_SIZE);
  }
  /* A free block's bits are all zero, in every table. */
  uint64_t *tables[] = {tri_heap.finished, tri_heap.spare, tri_heap.pins};
  for (size_t i = 0; i < LENGTH(tables) && tables[i]; i++)
    tri_os_release((uintptr_t)bitmap_of(tables[i], first), (end - first) * MAX_CELLS / 8);
  for (size_t index = first; index < end; index++) tri_heap.blocks[index].dirty = 0;
  STORE(&tri_heap.idle, tri_heap.idle - size, RELAXED);
}

/* Allocation prefers low blocks, so the highest go first. */
bool tri_heap_release(size_t keep, size_t step) {
  if (tri_heap.idle <= keep) return false;
  size_t wanted = blocks_for(MIN(tri_heap.idle - keep, step));
  while (wanted) {
    while (!is_idle(idle_end - 1)) idle_end--;
    size_t end = idle_end;
    for (; wanted && is_idle(idle_end - 1); wanted--) idle_end--;
    release_blocks(idle_end, end);
  }
  return true;
}

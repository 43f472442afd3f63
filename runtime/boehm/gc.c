/* <gc.h>, as a thin layer. */
#include "include/gc.h"
#include "barriers/copy.h"
#include "base/stats.h"
#include "cycle/alloc.h"
#include "cycle/cycle.h"
#include "cycle/pacer.h"
#include "cycle/start.h"
#include "features/exposed.h"
#include "features/finalize.h"
#include "features/pins.h"
#include "features/weak.h"
#include "threads/register.h"
#include "threads/roots.h"
#include "threads/world.h"

#include <errno.h>
#include <string.h>

static bool init_called;
static GC_word free_space_divisor = 3;

unsigned GC_get_version(void) {
  return GC_VERSION_MAJOR << 16 | GC_VERSION_MINOR << 8 | GC_VERSION_MICRO;
}

void GC_init(void) {
  tri_thread_register();
  STORE(&init_called, true, RELAXED);
}

int GC_is_init_called(void) { return LOAD(&init_called, RELAXED) || heap_extent(); }

/* ---- Allocation. An uncollectable object is a pinned one. */

EXPOSING_ALLOCATOR(GC_malloc, (size_t size), (size)) { return tri_inner_tri_alloc(size); }
void *GC_malloc_atomic(size_t size) { return tri_alloc_uncleared(size); }
EXPOSING_ALLOCATOR(GC_malloc_ignore_off_page, (size_t size), (size)) {
  return tri_inner_GC_malloc(size);
}
void *GC_malloc_atomic_ignore_off_page(size_t size) { return GC_malloc_atomic(size); }
EXPOSING_ALLOCATOR(GC_malloc_uncollectable, (size_t size), (size)) {
  return tri_pin(tri_inner_GC_malloc(size));
}
void *GC_malloc_atomic_uncollectable(size_t size) { return tri_pin(GC_malloc_atomic(size)); }

EXPOSING_ALLOCATOR(GC_memalign, (size_t alignment, size_t size), (alignment, size)) {
  if (alignment <= TRI_GRANULE) return tri_inner_GC_malloc(size);
  uintptr_t object =
      (uintptr_t)tri_inner_GC_malloc(size > SIZE_MAX - alignment ? SIZE_MAX : size + alignment);
  return (void *)(object + (alignment - object % alignment) % alignment);
}

int GC_posix_memalign(void **result, size_t alignment, size_t size) {
  if (alignment < WORD || alignment & (alignment - 1)) return EINVAL;
  void *object = tri_inner_GC_memalign(alignment, size);
  if (object) tri_store(result, object);
  return object ? 0 : ENOMEM;
}

EXPOSING_ALLOCATOR(GC_malloc_many, (size_t size), (size)) {
  void *list = NULL, *object;
  size = MAX(size, WORD);
  for (size_t done = 0; done < 4 * KIB && (object = tri_inner_GC_malloc(size));
       done += size, list = object)
    tri_store(object, list);
  return list;
}

void GC_free(void *object) {
  if (object && tri_pins_exist()) tri_unpin(object);
}

EXPOSING_ALLOCATOR(GC_realloc, (void *object, size_t size), (object, size)) {
  struct cell cell;
  if (!object) return tri_inner_GC_malloc(size);
  if (!find_cell((uintptr_t)object, &cell))
    tri_abort("GC_realloc: %p is not a collected object", object);
  if (!size) return GC_free(object), NULL;
  size_t room = cell.start + cell.size - (uintptr_t)object;
  bool leaf = cell.block->contents == CONTENTS_LEAF, pinned = tri_is_pinned(object);
  if (size < room && size >= room / 2) {
    if (!leaf) tri_fill((char *)object + size, 0, room - size);
    return object;
  }
  void *copy = leaf ? GC_malloc_atomic(size) : tri_inner_GC_malloc(size);
  if (pinned) copy = tri_pin(copy);
  if (!copy) return NULL;
  (leaf ? memcpy : tri_copy)(copy, object, MIN(size, room));
  if (is_exposed(cell)) tri_expose_at((uintptr_t)copy, "GC_realloc", __builtin_return_address(0));
  if (pinned) tri_unpin(object);
  return copy;
}

char *GC_strndup(const char *text, size_t most) {
  size_t length = strnlen(text, most);
  char *copy = GC_malloc_atomic(length + 1);
  if (copy) *(char *)mempcpy(copy, text, length) = 0;
  return copy;
}

char *GC_strdup(const char *text) { return text ? GC_strndup(text, PTRDIFF_MAX) : NULL; }

void *GC_base(void *address) {
  struct cell cell;
  return find_cell((uintptr_t)address, &cell) ? (void *)cell.start : NULL;
}

size_t GC_size(const void *object) {
  struct cell cell;
  return find_cell((uintptr_t)object, &cell) ? cell.size : 0;
}

int GC_is_heap_ptr(const void *address) { return in_heap((uintptr_t)address); }
void GC_end_stubborn_change(const void *object) { tri_written(GC_base((void *)object), SIZE_MAX); }
void GC_ptr_store_and_dirty(void *slot, const void *value) { tri_store(slot, (void *)value); }

/* ---- Collection */

void GC_gcollect(void) { tri_collect(); }

void GC_gcollect_and_unmap(void) {
  tri_collect();
  lock_heap();
  tri_heap_release(0, SIZE_MAX);
  unlock_heap();
}

int GC_collect_a_little(void) {
  bool running = tri_cycle_step();
  RUN_FEATURES(poll, );
  return running && !GC_is_disabled();
}

void GC_disable(void) { tri_cycle_disable(1); }
void GC_enable(void) { tri_cycle_disable(-1); }
int GC_is_disabled(void) { return tri_cycle_disable(0) > 0; }

void GC_set_max_heap_size(GC_word size) {
  tri_start();
  lock_heap();
  tri_config.options.max_heap = size;
  if (heap_extent()) tri_heap_set_limit();
  unlock_heap();
}

void *GC_call_with_alloc_lock(GC_fn_type function, void *data) {
  current_thread();
  tri_cycle_lock();
  void *result = function(data);
  tri_cycle_unlock();
  return result;
}

void GC_enable_incremental(void) {}
int GC_expand_hp(size_t size) { return !heap_extent() || size <= tri_heap.limit; }
void GC_set_free_space_divisor(GC_word divisor) { STORE(&free_space_divisor, divisor, RELAXED); }
GC_word GC_get_free_space_divisor(void) { return LOAD(&free_space_divisor, RELAXED); }
void GC_set_no_dls(int on) { (void)on; }
void GC_set_dont_precollect(int on) { (void)on; }
void GC_set_force_unmap_on_gcollect(int on) { (void)on; }
void GC_set_markers_count(unsigned count) { (void)count; }
void GC_start_mark_threads(void) {}
void GC_set_all_interior_pointers(int on) { tri_config.tight = !on; }
int GC_get_all_interior_pointers(void) { return !tri_config.tight; }
void GC_register_displacement(size_t offset) { (void)offset; }
void GC_set_handle_fork(int on) { (void)on; }
void GC_set_java_finalization(int on) { (void)on; }
void GC_allow_register_threads(void) {}

GC_word GC_get_gc_no(void) { return tri_stat("cycles_minor") + tri_stat("cycles_major"); }

void GC_get_heap_usage_safe(GC_word *heap_size, GC_word *free_bytes, GC_word *unmapped_bytes,
                            GC_word *bytes_since_gc, GC_word *total_bytes) {
  lock_heap();
  size_t size = tri_heap.used + tri_heap.idle, young = tri_pacer_young();
  if (heap_size) *heap_size = size;
  if (free_bytes) *free_bytes = size - MIN(size, tri_stats.bytes_live + young);
  if (unmapped_bytes) *unmapped_bytes = heap_extent() - MIN(heap_extent(), size + BLOCK_SIZE);
  if (bytes_since_gc) *bytes_since_gc = young;
  if (total_bytes) *total_bytes = tri_stats.bytes_allocated;
  unlock_heap();
}

enum usage { HEAP_SIZE, FREE_BYTES, UNMAPPED_BYTES, BYTES_SINCE_GC, TOTAL_BYTES, MEMORY_USE };
static size_t usage(enum usage which) {
  GC_word all[MEMORY_USE + 1];
  GC_get_heap_usage_safe(&all[0], &all[1], &all[2], &all[3], &all[4]);
  all[MEMORY_USE] = all[HEAP_SIZE] - all[FREE_BYTES];
  return all[which];
}

size_t GC_get_heap_size(void) { return usage(HEAP_SIZE); }
size_t GC_get_free_bytes(void) { return usage(FREE_BYTES); }
size_t GC_get_unmapped_bytes(void) { return usage(UNMAPPED_BYTES); }
size_t GC_get_bytes_since_gc(void) { return usage(BYTES_SINCE_GC); }
size_t GC_get_total_bytes(void) { return usage(TOTAL_BYTES); }
size_t GC_get_memory_use(void) { return usage(MEMORY_USE); }

static void *return_null(size_t size) { return (void)size, NULL; }
void GC_set_oom_fn(GC_oom_func function) { STORE(&tri_out_of_memory, function, RELAXED); }
GC_oom_func GC_get_oom_fn(void) {
  GC_oom_func function = LOAD(&tri_out_of_memory, RELAXED);
  return function ? function : return_null;
}

void GC_ignore_warn_proc(char *format, GC_word argument) { (void)format, (void)argument; }
void GC_set_warn_proc(GC_warn_proc function) { STORE(&tri_warning_hook, function, RELAXED); }
GC_warn_proc GC_get_warn_proc(void) {
  GC_warn_proc function = LOAD(&tri_warning_hook, RELAXED);
  return function ? function : GC_ignore_warn_proc;
}

/* ---- Roots and threads */

void GC_add_roots(void *start, void *end) {
  int error = start < end ? tri_add_roots(start, (size_t)((char *)end - (char *)start)) : 0;
  if (error) tri_abort("GC_add_roots(%p, %p): %s", start, end, strerror(error));
}

void GC_remove_roots(void *start, void *end) {
  if (start < end) tri_remove_roots(start, (size_t)((char *)end - (char *)start));
}

void GC_clear_roots(void) { tri_remove_roots(NULL, SIZE_MAX); }

void GC_exclude_static_roots(void *start, void *end) {
  if (start < end) tri_exclude_roots((struct span){(uintptr_t)start, (uintptr_t)end});
}

int GC_get_stack_base(struct GC_stack_base *base) {
  base->mem_base = (void *)(tri_local.thread ? tri_local.thread->stack : tri_find_stack()).end;
  return GC_SUCCESS;
}

void *GC_call_with_stack_base(GC_stack_base_func function, void *data) {
  struct GC_stack_base base;
  GC_get_stack_base(&base);
  return function(&base, data);
}

int GC_thread_is_registered(void) { return tri_local.thread != NULL; }

int GC_register_my_thread(const struct GC_stack_base *base) {
  (void)base;
  if (GC_thread_is_registered()) return GC_DUPLICATE;
  tri_thread_register();
  return GC_SUCCESS;
}

int GC_unregister_my_thread(void) {
  tri_thread_unregister();
  return GC_SUCCESS;
}

void *GC_do_blocking(GC_fn_type function, void *data) { return tri_blocking(function, data); }

void *GC_call_with_gc_active(GC_fn_type function, void *data) {
  bool was_parked = tri_unpark_if_parked();
  void *result = function(data);
  if (was_parked) tri_park(tri_local.thread->parked_at);
  return result;
}

/* ---- Finalizers and disappearing links */

static void register_finalizer(void *object, struct finalizer finalizer, enum finalizer_order order,
                               GC_finalization_proc *old_function, void **old_data) {
  if (tri_finalize_exchange(object, &finalizer, order) == ENOMEM)
    tri_warn("out of memory: the finalizer of %p will not run", object);
  if (old_function) *old_function = finalizer.function;
  if (old_data) tri_store(old_data, finalizer.data);
}

#define REGISTER_FINALIZER(name, order)                                                            \
  void name(void *object, GC_finalization_proc function, void *data,                               \
            GC_finalization_proc *old_function, void **old_data) {                                 \
    register_finalizer(object, (struct finalizer){function, data}, order, old_function, old_data); \
  }
REGISTER_FINALIZER(GC_register_finalizer, ORDERED)
REGISTER_FINALIZER(GC_register_finalizer_ignore_self, ORDERED_IGNORING_SELF)
REGISTER_FINALIZER(GC_register_finalizer_no_order, UNORDERED)

int GC_should_invoke_finalizers(void) { return tri_finalize_any_ready(); }
int GC_invoke_finalizers(void) { return (int)tri_finalize_run(); }
void GC_set_finalize_on_demand(int on) { STORE(&tri_finalize_on_demand, on != 0, RELAXED); }
int GC_get_finalize_on_demand(void) { return LOAD(&tri_finalize_on_demand, RELAXED); }

void GC_set_finalizer_notifier(GC_finalizer_notifier_proc function) {
  STORE(&tri_finalize_notifier, function, RELAXED);
}

GC_finalizer_notifier_proc GC_get_finalizer_notifier(void) {
  return LOAD(&tri_finalize_notifier, RELAXED);
}

static int as_status(int error) {
  switch (error) {
  case 0: return GC_SUCCESS;
  case EEXIST: return GC_DUPLICATE;
  case ENOENT: return GC_NOT_FOUND;
  default: return GC_NO_MEMORY;
  }
}

static void **checked(void **link) {
  if (!link || (uintptr_t)link % WORD)
    tri_abort("a disappearing link at %p is null or not aligned", (void *)link);
  return link;
}

int GC_general_register_disappearing_link(void **link, const void *object) {
  return as_status(tri_link_add(checked(link), object, false));
}

int GC_register_disappearing_link(void **link) {
  void *object = GC_base((void *)link);
  if (!object) tri_abort("the disappearing link at %p is not in a collected object", (void *)link);
  return GC_general_register_disappearing_link(link, object);
}

int GC_register_long_link(void **link, const void *object) {
  return as_status(tri_link_add(checked(link), object, true));
}

int GC_move_disappearing_link(void **from, void **to) {
  return as_status(tri_link_move(from, checked(to), false));
}

int GC_move_long_link(void **from, void **to) {
  return as_status(tri_link_move(from, checked(to), true));
}

int GC_unregister_disappearing_link(void **link) { return tri_link_remove(link, false); }
int GC_unregister_long_link(void **link) { return tri_link_remove(link, true); }

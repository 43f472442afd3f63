/* libgc's debugging calls. Objects have no debugging header, so each is the plain call; verify=1
 * does the checking. They are not worth inner twins, so what they allocate is exposed. */
#include "barriers/copy.h"
#include "base/os.h"
#include "include/gc/gc_mark.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(bugprone-macro-parentheses, misc-unused-parameters)

#define ALLOCATOR(name)                                                                            \
  void *GC_debug_##name(size_t size, GC_EXTRA_PARAMS) { return GC_##name(size); }
ALLOCATOR(malloc)
ALLOCATOR(malloc_atomic)
ALLOCATOR(malloc_uncollectable)
ALLOCATOR(malloc_atomic_uncollectable)
ALLOCATOR(malloc_ignore_off_page)
ALLOCATOR(malloc_atomic_ignore_off_page)
ALLOCATOR(malloc_stubborn)

#define REGISTER(name)                                                                             \
  void GC_debug_##name(void *object, GC_finalization_proc function, void *data,                    \
                       GC_finalization_proc *old_function, void **old_data) {                      \
    GC_##name(object, function, data, old_function, old_data);                                     \
  }
REGISTER(register_finalizer)
REGISTER(register_finalizer_ignore_self)
REGISTER(register_finalizer_no_order)

void *GC_debug_realloc(void *object, size_t size, GC_EXTRA_PARAMS) {
  return GC_realloc(object, size);
}
char *GC_debug_strdup(const char *text, GC_EXTRA_PARAMS) { return GC_strdup(text); }
char *GC_debug_strndup(const char *text, size_t most, GC_EXTRA_PARAMS) {
  return GC_strndup(text, most);
}
void *GC_debug_malloc_replacement(size_t size) { return GC_malloc(size); }
void *GC_debug_realloc_replacement(void *object, size_t size) { return GC_realloc(object, size); }
void GC_debug_free(void *object) { GC_free(object); }
void GC_debug_change_stubborn(const void *object) { GC_change_stubborn(object); }
void GC_debug_end_stubborn_change(const void *object) { GC_end_stubborn_change(object); }
void GC_debug_ptr_store_and_dirty(void *slot, const void *value) {
  GC_ptr_store_and_dirty(slot, value);
}
void GC_debug_register_displacement(size_t offset) { GC_register_displacement(offset); }
size_t GC_get_debug_header_size(void) { return 0; }

// NOLINTEND(bugprone-macro-parentheses, misc-unused-parameters)

/* ---- Checks of pointers. Every interior pointer is valid. */

void *GC_is_valid_displacement(void *address) { return address; }
void *GC_is_visible(void *address) { return address; }

void *GC_same_obj(void *address, void *other) {
  if (GC_base(address) != GC_base(other))
    tri_abort("GC_same_obj: %p and %p are not in one object", address, other);
  return address;
}

void *GC_pre_incr(void **slot, ptrdiff_t distance) {
  tri_store(slot, GC_same_obj((char *)*slot + distance, *slot));
  return *slot;
}

void *GC_post_incr(void **slot, ptrdiff_t distance) {
  return (char *)GC_pre_incr(slot, distance) - distance;
}

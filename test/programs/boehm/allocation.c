// The allocators, their macros, and what can be asked about an object.
// RUN: %compare_with_boehm
#include "Inputs/compare.h"

#include <gc/gc.h>

static bool is_filled(const void *memory, int byte, size_t size) {
  for (size_t i = 0; i < size; i++)
    if (((const unsigned char *)memory)[i] != byte) return false;
  return true;
}

static void base_and_size(void) {
  for (size_t size = 1; size < 3 * MIB; size = size * 3 + 1) {
    char *object = GC_MALLOC(size), *atomic = GC_MALLOC_ATOMIC(size);
    CHECK(is_filled(object, 0, size) && (uintptr_t)object % 16 == 0);
    CHECK(GC_base(object) == object && GC_base(object + size - 1) == object);
    CHECK(GC_base(atomic + size / 2) == atomic && GC_is_heap_ptr(atomic + size / 2));
    CHECK(GC_size(object) >= size && GC_size(atomic) >= size);
    memset(atomic, 1, GC_size(atomic));
  }
  static long global;
  long local;
  void *from_malloc = malloc(1);
  SHOW(GC_base(&global) || GC_base(&local) || GC_base(from_malloc) || GC_base(NULL));
  SHOW(GC_is_heap_ptr(&global));
  free(from_malloc);
  void *volatile empty = GC_MALLOC(0), *volatile other = GC_MALLOC(0);
  SHOW(empty && other && empty != other);
}

static void reallocation(void) {
  char *object = GC_REALLOC(NULL, 10);
  memset(object, 7, 10);
  for (size_t size = 10; size < MIB; size *= 3) {
    object = GC_REALLOC(object, 3 * size);
    CHECK(is_filled(object, 7, size) && is_filled(object + size, 0, 2 * size));
    memset(object, 7, 3 * size);
  }
  object = GC_REALLOC(memset(GC_MALLOC(100), 7, 100), 90);
  object = GC_REALLOC(object, 100);
  SHOW(is_filled(object, 7, 90) && is_filled(object + 90, 0, 10));
  SHOW(GC_REALLOC(object, 0) == NULL);
  GC_FREE(NULL);
  GC_FREE(GC_MALLOC(10));

  long **numbers = NULL;
  for (long i = 0; i < 3000; i++) {
    numbers = GC_REALLOC(numbers, (i + 1) * sizeof *numbers);
    numbers[i] = new_number(i);
  }
  collect();
  make_garbage(10000);
  for (long i = 0; i < 3000; i++) CHECK(*numbers[i] == i);
}

static void strings(void) {
  puts(GC_STRDUP("whole"));
  puts(GC_STRNDUP("partial", 4));
  puts(GC_strndup("short", 100));
  SHOW(GC_strdup(NULL) == NULL);
}

static void alignment(void) {
  for (size_t boundary = 8; boundary <= 4096; boundary *= 2) {
    void *object = GC_memalign(boundary, 100), *other = NULL;
    CHECK(GC_posix_memalign(&other, boundary, 3000) == 0 && is_filled(other, 0, 3000));
    CHECK(object && (uintptr_t)object % boundary == 0 && (uintptr_t)other % boundary == 0);
    memset(object, 5, 100);
    object = GC_REALLOC(GC_base(object), 8192);
    CHECK(memchr(object, 5, 8192));
  }
  void *object;
  SHOW(GC_posix_memalign(&object, 24, 1) == EINVAL);
}

static void macros(void) {
  struct Pair {
    long *first, *second;
  } *pair = GC_NEW(struct Pair), *lasting = GC_NEW_UNCOLLECTABLE(struct Pair);
  double *real = GC_NEW_ATOMIC(double);
  long **large = GC_MALLOC_IGNORE_OFF_PAGE(MIB);
  SHOW(!pair->second && !lasting->second && real && GC_MALLOC_ATOMIC_IGNORE_OFF_PAGE(MIB));
  GC_PTR_STORE_AND_DIRTY(&pair->first, new_number(1));
  large[1000] = new_number(2);
  GC_END_STUBBORN_CHANGE(large);
  GC_REGISTER_DISPLACEMENT(3);
  collect();
  SHOW(*pair->first + *large[1000]);
  SHOW(GC_REVEAL_POINTER(GC_HIDE_POINTER(pair)) == pair);
  SHOW(GC_HIDE_POINTER(pair) == ~(GC_word)pair);
  GC_reachable_here(pair);

  long cells = 0;
  for (void *cell = GC_malloc_many(24); cell; cell = GC_NEXT(cell), cells++)
    CHECK(GC_size(cell) >= 24 && is_filled((char *)cell + 8, 0, 16));
  SHOW(cells > 0);
}

int main(void) {
  GC_set_all_interior_pointers(1);
  GC_INIT();
  SHOW(GC_is_init_called() && GC_get_all_interior_pointers());
  SHOW(GC_VERSION_MAJOR * 100 + GC_VERSION_MINOR);
  SHOW(GC_get_version() == (GC_VERSION_MAJOR << 16 | GC_VERSION_MINOR << 8 | GC_VERSION_MICRO));
  base_and_size();
  reallocation();
  strings();
  alignment();
  macros();
  return 0;
}

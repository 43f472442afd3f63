/* Allocation from a program's own free lists. The pass inlines allocation by itself, so the macros
 * leave the lists empty and call the allocators. */
#ifndef GC_INLINE_H
#define GC_INLINE_H

#include "gc.h"
#include "gc_tiny_fl.h"

#include <assert.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

#define GC_I_PTRFREE 0
#define GC_I_NORMAL 1

void *GC_malloc_kind(size_t size, int kind);
#define GC_malloc_kind_global GC_malloc_kind
/* Stores a list of objects, linked through their first words. The size is whole granules. */
void GC_generic_malloc_many(size_t size, int kind, void **result);

#define GC_EXPECT(value, likely) __builtin_expect(value, likely)
#ifndef GC_ASSERT
#define GC_ASSERT(condition) assert(condition)
#endif
#ifndef GC_PREFETCH_FOR_WRITE
#define GC_PREFETCH_FOR_WRITE(address) __builtin_prefetch(address, 1)
#endif
#define GC_WORDS_TO_WHOLE_GRANULES(words) GC_WORDS_TO_GRANULES((words) + GC_GRANULE_WORDS - 1)

/* Private. The size includes the byte that allocation adds. */
static __inline__ void *tri_granules(size_t count, int kind) {
  size_t size = (count ? count : 1) * GC_GRANULE_BYTES - 1;
  if (kind == GC_I_NORMAL) return GC_malloc(size);
  return kind == GC_I_PTRFREE ? GC_malloc_atomic(size) : GC_malloc_kind(size, kind);
}

// NOLINTBEGIN(bugprone-macro-parentheses): `init` is a statement
#define GC_FAST_MALLOC_GRANS(result, granules, lists, direct, kind, otherwise, init)               \
  do {                                                                                             \
    (void)(lists);                                                                                 \
    if ((granules) >= GC_TINY_FREELISTS) {                                                         \
      (result) = (otherwise);                                                                      \
    } else if (((result) = tri_granules(granules, kind)) != NULL) {                                \
      init;                                                                                        \
    }                                                                                              \
  } while (0)
// NOLINTEND(bugprone-macro-parentheses)

#define GC_MALLOC_WORDS_KIND(result, words, lists, kind, init)                                     \
  GC_FAST_MALLOC_GRANS(result, GC_WORDS_TO_WHOLE_GRANULES(words), lists, 0, kind,                  \
                       GC_malloc_kind((words) * sizeof(GC_word), kind), init)
#define GC_MALLOC_WORDS(result, words, lists)                                                      \
  GC_MALLOC_WORDS_KIND(result, words, lists, GC_I_NORMAL, (void)0)
#define GC_MALLOC_ATOMIC_WORDS(result, words, lists)                                               \
  GC_MALLOC_WORDS_KIND(result, words, lists, GC_I_PTRFREE, (void)0)

#define GC_CONS(result, first, second, lists)                                                      \
  do {                                                                                             \
    void *tri_first = (void *)(first), *tri_second = (void *)(second);                             \
    GC_MALLOC_WORDS_KIND(                                                                          \
        result, 2, lists, GC_I_NORMAL,                                                             \
        (((void **)(result))[0] = tri_first, ((void **)(result))[1] = tri_second));                \
  } while (0)

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif

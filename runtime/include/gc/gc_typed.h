/* Objects of which only some words are scanned. */
#ifndef GC_TYPED_H
#define GC_TYPED_H

#include "gc.h"

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* One bit for each word of a type, set if the word may be a pointer. */
typedef GC_word *GC_bitmap;
#define GC_WORDSZ (8 * sizeof(GC_word))
#define GC_WORD_LEN(T) (sizeof(T) / sizeof(GC_word))
#define GC_WORD_OFFSET(T, field) (offsetof(T, field) / sizeof(GC_word))
#define GC_BITMAP_SIZE(T) ((GC_WORD_LEN(T) + GC_WORDSZ - 1) / GC_WORDSZ)
#define GC_get_bit(bitmap, word) ((bitmap)[(word) / GC_WORDSZ] >> (word) % GC_WORDSZ & 1)
#define GC_set_bit(bitmap, word) ((bitmap)[(word) / GC_WORDSZ] |= 1UL << (word) % GC_WORDSZ)

typedef GC_word GC_descr;
GC_descr GC_make_descriptor(const GC_word *bitmap, size_t length);

void *GC_malloc_explicitly_typed(size_t size, GC_descr type);
void *GC_malloc_explicitly_typed_ignore_off_page(size_t size, GC_descr type);
void *GC_calloc_explicitly_typed(size_t count, size_t stride, GC_descr type);
#define GC_MALLOC_EXPLICITLY_TYPED(size, type) GC_malloc_explicitly_typed(size, type)
#define GC_CALLOC_EXPLICITLY_TYPED(count, stride, type)                                            \
  GC_calloc_explicitly_typed(count, stride, type)

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif

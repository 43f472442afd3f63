/* A GC_descr is the address of a layout, or zero if no word is a pointer. Programs use these to
 * hide weak references, so a word that is left out really is not scanned. */
#include "boehm/typed.h"

#include "cycle/alloc.h"
#include "cycle/start.h"
#include "features/exposed.h"
#include "include/gc/gc_mark.h"
#include "include/gc/gc_typed.h"
#include "mark/mark.h"

typedef bool pointer_test(const void *source, size_t word);

/* The words are those of each element if `repeats`; else of the head, after which none counts. */
static struct layout *make_layout(size_t count, bool repeats, pointer_test *is_pointer,
                                  const void *source) {
  struct vector memory = {0};
  struct tri_layout *given = vector_extend(&memory, sizeof *given + count * sizeof *given->words);
  *(repeats ? &given->element_size : &given->head_size) = count * WORD;
  *(repeats ? &given->element_words : &given->head_words) = (uint32_t)count;
  for (size_t word = 0; word < count; word++)
    given->words[word] = is_pointer(source, word) ? TRI_WORD_AMBIGUOUS : TRI_WORD_DATA;
  struct layout *layout = tri_fixed_layout(given);
  tri_vector_free(&memory);
  STORE(&tri_mark_requests.layouts, true, RELAXED);
  return layout;
}

static bool is_in_descriptor(const void *descriptor, size_t word) {
  GC_word bits = *(const GC_word *)descriptor;
  return (bits & GC_DS_TAGS) == GC_DS_LENGTH || bits >> (GC_WORDSZ - 1 - word) & 1;
}

struct layout *tri_layout_of_descriptor(uintptr_t descriptor) {
  bool is_length = (descriptor & GC_DS_TAGS) == GC_DS_LENGTH;
  return make_layout(is_length ? descriptor / WORD : GC_WORDSZ - GC_DS_TAG_BITS, false,
                     is_in_descriptor, &descriptor);
}

static bool is_in_bitmap(const void *bitmap, size_t word) {
  return GC_get_bit((const GC_word *)bitmap, word);
}

GC_descr GC_make_descriptor(const GC_word *bitmap, size_t length) {
  while (length && !GC_get_bit(bitmap, length - 1)) length--;
  return length ? (GC_descr)make_layout(length, false, is_in_bitmap, bitmap) : 0;
}

static void *allocate(size_t size, struct layout *layout) {
  if (!layout) return tri_alloc_leaf(size);
  unsigned size_class = tri_size_class(size), space = LOAD(&layout->spaces[size_class], ACQUIRE);
  if (UNLIKELY(!space) && tri_start_heap()) space = tri_layout_space(layout, size_class);
  return space ? tri_alloc_in(space, size) : GC_get_oom_fn()(size);
}

EXPOSING_ALLOCATOR(GC_malloc_explicitly_typed, (size_t size, GC_descr type), (size, type)) {
  return allocate(size, (struct layout *)type);
}

EXPOSING_ALLOCATOR(GC_malloc_explicitly_typed_ignore_off_page, (size_t size, GC_descr type),
                   (size, type)) {
  return allocate(size, (struct layout *)type);
}

static bool is_in_head(const void *source, size_t word) {
  const struct layout *layout = source;
  return word < layout->head_words && layout->words[word] != TRI_WORD_DATA;
}

/* A type's arrays nearly always have one stride, so the last is remembered. */
static struct layout *array_of(struct layout *element, size_t stride) {
  struct layout *array = LOAD(&element->repeated, ACQUIRE);
  if (array && array->element_size == stride) return array;
  array = make_layout(stride / WORD, true, is_in_head, element);
  STORE(&element->repeated, array, RELEASE);
  return array;
}

EXPOSING_ALLOCATOR(GC_calloc_explicitly_typed, (size_t count, size_t stride, GC_descr type),
                   (count, stride, type)) {
  size_t size;
  if (__builtin_mul_overflow(count, stride, &size) || size > PTRDIFF_MAX)
    return GC_get_oom_fn()(SIZE_MAX);
  if (!type || !size || count == 1) return allocate(size, (struct layout *)type);
  if (stride % WORD || stride > MIB) return tri_inner_tri_alloc(size);
  return allocate(size, array_of((struct layout *)type, stride));
}

/* A library that is built without the pass. Each call makes it store `value` in `*slot`. */
#ifndef LIBRARY_H
#define LIBRARY_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

struct pair {
  void **slot, *value;
};
struct large {
  long padding[3];
  void **slot, *value;
};

void store(void **slot, void *value);
void store_tagged(uintptr_t slot_plus_one, void *value);
void store_variadic(int count, ...); /* slots and values in turn */
void store_pair(struct pair pair);
void store_large(struct large large);
void store_ninth(long a, long b, long c, long d, long e, long f, long g, long h, void **slot,
                 void *value);
void store_on_a_thread(void **slot, void *value);
void (*find_store(void))(void **slot, void *value);

/* These keep the slot, in memory that no collector scans, for store_later. */
void keep(void **slot);
void **keep_sized(void *(*allocate)(size_t size));
void **keep_given(void *(*give)(void));
void **keep_own(void); /* from GC_malloc */
void *keep_as_start(void *slot);
int keep_as_comparison(const void *a, const void *b, void *slot);
void keep_as_finalizer(void *object, void *slot);
void keep_listed(va_list slots);
void keep_element(void ***slots, int index);
void keep_output(void (*give)(void ***out));
void keep_last_output(void (*give)(void ***out)); /* of ten */
void keep_large(struct large (*give)(void));
void keep_variadic(void *(*give)(int count, ...));
void keep_word(uintptr_t (*give)(void));
void keep_named(void); /* from the program's own `named` */
void store_later(void *value);

/* Stores in the object that `*holder` points at. */
void store_beyond(void ***holder, void *value);
/* These follow first words: `depth` of them, or all. The last cuts each link behind it. */
void keep_at_depth(void *head, int depth);
void store_at_depth(void *head, int depth, void *value);
void keep_last_and_cut(void *head);
/* Stores `value` at `depth` from the kept slot. */
void store_from_kept(int depth, void *value);
void keep_filled(void (*fill)(void ***out, int count), int count); /* the last of them */
void keep_got(void); /* from the program's own `get` */
long count_words(void **slots, size_t count);

#endif

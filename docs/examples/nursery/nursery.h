/* A generational copying collector for one thread. It has no write barrier: the pass supplies it.
 * Any call of gc_alloc may move every object, so keep each live reference in a root. */
#ifndef NURSERY_H
#define NURSERY_H

#include <stddef.h>
#include <stdint.h>

enum { GC_MAX_SIZE = 4096 };

/* Returns `size` zero bytes. Each word must be NULL, odd, or the address that gc_alloc returned. */
void *gc_alloc(size_t size) __attribute__((alloc_size(1)));

/* Makes a local or global variable a root. Roots are popped in the opposite order. */
void gc_push_root(void *variable);
void gc_pop_roots(size_t count);

extern size_t gc_minor_cycles, gc_major_cycles;

#endif

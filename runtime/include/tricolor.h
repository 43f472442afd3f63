/* Tricolor's collector. Compile with tricolor-cc; no initialisation call is needed. */
#ifndef TRICOLOR_H
#define TRICOLOR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* ---- References. tricolor-cc defines TRICOLOR_TYPED for --tri-refs=typed. */

#ifdef TRICOLOR_TYPED
#define tri_ref(T) __typeof__(T) __attribute__((address_space(1))) *
#else
#define tri_ref(T) __typeof__(T) *
#endif

/* ---- Allocation. Memory is zero and 16-byte aligned; NULL means that none is left. */

tri_ref(void) tri_alloc(size_t size) __attribute__((alloc_size(1)));
/* For memory that holds no references. */
tri_ref(void) tri_alloc_leaf(size_t size) __attribute__((alloc_size(1)));

/* Allocates `n` objects of type T or, if T ends in a flexible array, one T with `n` elements. */
#define tri_new_array(T, n) tri_new_(T, tri_length_(n))
#define tri_new(T) tri_new_(T, 1)

/* These two are private. The pass takes a constant 1 to mean no array at all. */
static __inline__ size_t tri_length_(size_t n) { return n; }
#define tri_new_(T, n)                                                                             \
  (__extension__({                                                                                 \
    static __typeof__(T) tri_witness;                                                              \
    (tri_ref(T))tri_new_from_witness(&tri_witness, (n));                                           \
  }))
/* Not a function: the pass reads the layout from the type of `witness`, and replaces the call. */
tri_ref(void) tri_new_from_witness(const void *witness, size_t n) __attribute__((nothrow));

/* Declares that a function returns NULL or the start of an object that it has just allocated. */
#define TRI_ALLOCATOR __attribute__((annotate("tricolor.allocator")))
/* Leaves a function's stores without barriers. It must report them with tri_written. */
#define TRI_NO_BARRIERS __attribute__((annotate("tricolor.no_barriers"), noinline))

/* Declares that a function which the pass will never see writes no reference into the heap. */
#define TRI_HARMLESS __attribute__((annotate("tricolor.harmless")))

/* Promises that an allocator only gives zeroed memory, so that a local may stand for its result. */
#define TRI_REMOVABLE __attribute__((annotate("tricolor.removable"), noinline))

/* Runs a whole major cycle, then the finalizers that it made ready. */
void tri_collect(void);

/* Reports references written by code that the pass never saw. Keep them reachable until then. */
void tri_written(const void *start, size_t size);
/* Lets any code write references into the object, with no report, for as long as it lives. */
void tri_expose(tri_ref(const void) object);

/* ---- Fat pointers (typed code): the target is `base` plus `index` times `scale` bytes. */

struct tri_fat_scale {
  char unit;
};
#ifdef TRICOLOR_TYPED
#define TRI_FAT_WARNING
#else
#define TRI_FAT_WARNING                                                                            \
  _Pragma("GCC warning \"tri_fat keeps its target alive only under --tri-refs=typed\"")
#endif
#define tri_fat(T, scale)                                                                          \
  TRI_FAT_WARNING                                                                                  \
  struct {                                                                                         \
    tri_ref(T) volatile base;                                                                      \
    volatile intptr_t index;                                                                       \
    __extension__ struct tri_fat_scale tri_scale[0][scale];                                        \
  }
/* The asm keeps the fat pointer's own object alive until the target is in a register. */
#define tri_fat_target(fat)                                                                        \
  (__extension__({                                                                                 \
    __typeof__(&(fat)) tri_pair = &(fat);                                                          \
    uintptr_t tri_target =                                                                         \
        (uintptr_t)tri_pair->base + (uintptr_t)tri_pair->index * sizeof tri_pair->tri_scale[0];    \
    __asm__ volatile("" : "+r"(tri_target) : "r"(tri_pair));                                       \
    (__typeof__(&*tri_pair->base))tri_target;                                                      \
  }))

/* ---- Roots */

/* Keeps an object alive and in place until the matching tri_unpin, so that libc or the kernel can
 * use it. Pins nest. Returns the address, or NULL if memory is exhausted. */
void *tri_pin(tri_ref(const void) object);
void tri_unpin(const void *address);

/* A hash of the object's identity, which survives a move. */
size_t tri_hash(tri_ref(const void) object);

/* Functions that return int give 0, or an errno value. */
int tri_add_roots(const void *start, size_t size);
/* Removes every added range that lies inside this one. */
void tri_remove_roots(const void *start, size_t size);

/* For threads that instrumented code did not create. Allocating also registers a thread. */
void tri_thread_register(void);
void tri_thread_unregister(void);
/* Calls `blocking`, which must not touch references, and which no pause will interrupt. */
void *tri_blocking(void *(*blocking)(void *), void *argument);

/* Declares a fiber's stack, before anything runs on it. */
int tri_fiber_add(void *stack, size_t size);
void tri_fiber_remove(void *stack);
/* Calls `swap`, which leaves this stack and returns when it is resumed. swapcontext does this by
 * itself. */
void tri_fiber_switch(void (*swap)(void *), void *argument);

/* ---- Weak references. All are collected objects; constructors return NULL when memory is out. */

typedef struct tri_weak tri_weak;
tri_ref(tri_weak) tri_weak_new(tri_ref(void) target);
/* An ephemeron: a weak reference that keeps `value` alive for as long as `key` is. */
tri_ref(tri_weak) tri_ephemeron_new(tri_ref(void) key, tri_ref(void) value);
/* The target or key, and the value. Both are NULL once the key has died. */
tri_ref(void) tri_weak_get(tri_ref(tri_weak) weak);
tri_ref(void) tri_ephemeron_value(tri_ref(tri_weak) ephemeron);

/* A table of ephemerons, keyed by identity. Threads that share one must lock it. */
typedef struct tri_table tri_table;
tri_ref(tri_table) tri_table_new(void);
tri_ref(void) tri_table_get(tri_ref(tri_table) table, tri_ref(void) key);
/* A NULL value removes the key. */
int tri_table_set(tri_ref(tri_table) table, tri_ref(void) key, tri_ref(void) value);
size_t tri_table_count(tri_ref(tri_table) table);

/* Has `finalizer` called once after `object` dies, from a later allocation or tri_collect. `data`
 * stays alive until then. A NULL finalizer cancels. */
typedef void tri_finalizer(tri_ref(void) object, tri_ref(void) data);
int tri_finalize(tri_ref(void) object, tri_finalizer *finalizer, tri_ref(void) data);

/* ---- Hosts and measurement */

/* The present value of a number in the stats file, or UINT64_MAX if there is no such key. */
uint64_t tri_stat(const char *key);

/* Tells the runtime how a module was compiled, and exits if it disagrees with another. Modules do
 * this from a constructor; a JIT that runs no constructors calls it before the first allocation. */
void tri_attach(uint32_t config, const char *module);

#pragma GCC visibility pop

/* Only the pass removes this call, so an object compiled without it does not link. A host that
 * reports its own stores with tri_written defines TRICOLOR_NO_PASS. */
#ifndef TRICOLOR_NO_PASS
#ifdef TRICOLOR_TYPED
#define TRI_NEEDS_PASS tricolor_error_this_object_was_not_compiled_with_refs_typed
#else
#define TRI_NEEDS_PASS tricolor_error_this_object_was_not_compiled_by_tricolor_cc
#endif
void TRI_NEEDS_PASS(void);
__attribute__((constructor)) static void tri_needs_pass(void) { TRI_NEEDS_PASS(); }
#undef TRI_NEEDS_PASS
#endif

#ifdef __cplusplus
}
#endif
#endif

/* For language runtimes: kinds of object, mark procedures, and roots that are pushed. */
#ifndef GC_MARK_H
#define GC_MARK_H

#include "gc.h"

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* ---- A descriptor says which words of an object are scanned. Its low bits say how. */

#define GC_DS_TAG_BITS 2
#define GC_DS_TAGS 3
#define GC_DS_LENGTH 0     /* so many bytes from the start */
#define GC_DS_BITMAP 1     /* the highest bit stands for the first word */
#define GC_DS_PROC 2       /* a mark procedure finds them */
#define GC_DS_PER_OBJECT 3 /* the descriptor is at this offset in the object, or in its type */
#define GC_INDIR_PER_OBJ_BIAS 16

#define GC_LOG_MAX_MARK_PROCS 6
#define GC_MAX_MARK_PROCS 64
#define GC_RESERVED_MARK_PROCS 8
#define GC_PROC_BYTES 100
#define GC_MAKE_PROC(index, environment)                                                           \
  (((environment) << GC_LOG_MAX_MARK_PROCS | (index)) << GC_DS_TAG_BITS | GC_DS_PROC)

/* ---- Mark procedures. They run while the program is stopped. */

#if defined GC_BUILD || defined NOT_GCBUILD
struct GC_ms_entry;
#else
struct GC_ms_entry {
  void *opaque;
};
#endif
typedef struct GC_ms_entry *(*GC_mark_proc)(GC_word *object, struct GC_ms_entry *top,
                                            struct GC_ms_entry *limit, GC_word environment);
unsigned GC_new_proc(GC_mark_proc procedure);
unsigned GC_new_proc_inner(GC_mark_proc procedure);

extern void *GC_least_plausible_heap_addr;
extern void *GC_greatest_plausible_heap_addr;
struct GC_ms_entry *GC_mark_and_push(void *object, struct GC_ms_entry *top,
                                     struct GC_ms_entry *limit, void **source);
#define GC_MARK_AND_PUSH(object, top, limit, source)                                               \
  GC_mark_and_push((void *)(object), top, limit, source)

/* ---- Kinds */

void **GC_new_free_list(void);
void **GC_new_free_list_inner(void);
unsigned GC_new_kind(void **free_list, GC_word descriptor, int adds_size, int clears);
unsigned GC_new_kind_inner(void **free_list, GC_word descriptor, int adds_size, int clears);

void *GC_generic_malloc(size_t size, int kind);
void *GC_generic_malloc_ignore_off_page(size_t size, int kind);
void *GC_generic_malloc_uncollectable(size_t size, int kind);
void *GC_generic_or_special_malloc(size_t size, int kind);
#define GC_GENERIC_OR_SPECIAL_MALLOC(size, kind) GC_generic_or_special_malloc(size, kind)
int GC_get_kind_and_size(const void *object, size_t *size);

/* ---- Roots and mark bits */

typedef void (*GC_start_callback_proc)(void);
void GC_set_start_callback(GC_start_callback_proc function);
GC_start_callback_proc GC_get_start_callback(void);

typedef void (*GC_push_other_roots_proc)(void);
extern GC_push_other_roots_proc GC_push_other_roots;
void GC_set_push_other_roots(GC_push_other_roots_proc procedure);
GC_push_other_roots_proc GC_get_push_other_roots(void);
void GC_push_all(void *start, void *end);
void GC_push_all_eager(void *start, void *end);
void GC_push_conditional(void *start, void *end, int all);

int GC_is_marked(const void *object);
void GC_set_mark_bit(const void *object);
typedef void (*GC_reachable_object_proc)(void *object, size_t size, void *data);
void GC_enumerate_reachable_objects_inner(GC_reachable_object_proc visit, void *data);

/* ---- These do nothing. */

#define GC_TYPE_DESCR_LEN 40
typedef void (*GC_describe_type_fn)(void *object, char *text);
void GC_register_describe_type_fn(int kind, GC_describe_type_fn function);
void GC_clear_mark_bit(const void *object);
void GC_push_finalizer_structures(void);
void *GC_clear_stack(void *result);
size_t GC_get_debug_header_size(void);
#define GC_USR_PTR_FROM_BASE(base) ((void *)(base))

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif

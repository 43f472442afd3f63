/* All that the pass and libtricolor must agree on. Both include this file, and any change to it
 * that old objects would not survive raises TRI_ABI.
 *
 * libtricolor stops threads between any two instructions, and promises:
 *
 *   Held      What a stack or register points at (or just past) during a pause is scanned in that
 *             pause and again in the next: all of an object of up to TRI_SMALL bytes, else
 *             TRI_WINDOW bytes on either side of the pointer. An open tri_range is held whole.
 *   Deferred  Each pause scans again the marked objects allocated since the pause before: all of a
 *             small one, and at least the first TRI_WINDOW bytes of any other.
 *   Covered   A dirty card has every small object that it touches scanned whole, and any other
 *             object that it touches scanned to TRI_WINDOW bytes on either side of the card.
 *             Both it and Held also reach TRI_WINDOW bytes on into the objects that follow, since
 *             a program may write through a pointer that lies before the object.
 *   Cleaning  Under TRI_CLEANING_PAUSE a card turns clean only inside a pause.
 *   Roots     Every pause scans all stacks, registers, globals and thread-locals.
 *
 * A cycle ends only in a pause that has done all of that scanning. The phase flags change only in
 * pauses. Every tri_rt_ function follows the C calling convention, never unwinds, and (but for the
 * allocators) is safe in a signal handler and accepts addresses outside the heap. */
#ifndef TRICOLOR_ABI_H
#define TRICOLOR_ABI_H

#include <stddef.h>
#include <stdint.h>

enum { TRI_ABI = 1, TRI_SMALL = 1024, TRI_WINDOW = 256 };

/* ---- Configuration. Each instrumented module calls tri_attach(config, name) from a constructor
 * of priority TRI_ATTACH_PRIORITY. All modules of a process must give the same word. */

enum tri_barrier {
  TRI_BARRIER_CARD,
  TRI_BARRIER_DIJKSTRA,
  TRI_BARRIER_STEELE,
  TRI_BARRIER_YUASA,
  TRI_BARRIER_HYBRID,
  TRI_BARRIER_RC,
  TRI_BARRIER_NONE,
};
enum tri_cleaning { TRI_CLEANING_PAUSE, TRI_CLEANING_CONCURRENT };
enum { TRI_ATTACH_PRIORITY = 1 };
/* Holds the address of each such constructor, so that a program can also run them sooner. */
#define TRI_ATTACH_SECTION "tricolor_attach"

/* An ELF note lists the variables that a link's objects without barriers name. It holds two 32-bit
 * numbers: the offset from itself to a table, and the table's length. An entry is two words: an
 * address, which may be null or a function's, and a size, where 0 means one word. The size of a
 * larger global with barriers is the value of a hidden symbol: its name and the suffix. */
#define TRI_NOTE_NAME "Tricolor"
#define TRI_SIZE_SUFFIX ".size"
#define TRI_NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"
enum { TRI_NOTE_VARIABLES = 1 };

#define TRI_CONFIG(barrier, typed, moving, cleaning, card_shift)                                   \
  ((uint32_t)TRI_ABI << 16 | (uint32_t)(card_shift) << 8 | (uint32_t)(cleaning) << 6 |             \
   (uint32_t)(moving) << 5 | (uint32_t)(typed) << 4 | (uint32_t)(barrier))
#define TRI_CONFIG_ABI(config) ((config) >> 16)
#define TRI_CONFIG_CARD_SHIFT(config) ((config) >> 8 & 0xff)
#define TRI_CONFIG_CLEANING(config) ((config) >> 6 & 1)
#define TRI_CONFIG_MOVING(config) ((config) >> 5 & 1)
#define TRI_CONFIG_TYPED(config) ((config) >> 4 & 1)
#define TRI_CONFIG_BARRIER(config) ((config) & 15)

/* <tricolor.h> and <gc.h> call one of these undefined functions from a constructor. The pass
 * deletes the call that matches its refs option, so an object that it never saw does not link. */
#define TRI_NEEDS_PLAIN "tricolor_error_this_object_was_not_compiled_by_tricolor_cc"
#define TRI_NEEDS_TYPED "tricolor_error_this_object_was_not_compiled_with_refs_typed"

/* ---- Tables. They sit at fixed addresses below 2 GiB, so that a card mark is three instructions
 * with no base register, and they are indexed by the low 32 bits of an address, so that it needs no
 * range check. Addresses 4 GiB apart share an entry, which costs only needless work.
 *
 * A host may have taken these addresses before it loads a plugin. So a shared library attaches with
 * tri_rt_attach_anywhere, and adds its result to each of them. */

/* Two tables of words, indexed by the low 16 bits of a function's address. If the first holds that
 * address, the function has barriers, and the second holds where instrumented code enters it. Load
 * the first with acquire. */
#define TRI_KNOWN_TABLE 0x6fed0000u
#define TRI_ENTRY_TABLE 0x6ff50000u
/* One byte, non-zero while a cycle is marking. */
#define TRI_MARKING_FLAG 0x6ffd0000u
/* One byte, non-zero while any slot may hold an old address. Test it after loading the slot. */
#define TRI_RELOCATING_FLAG 0x6ffd0001u
/* A uint64_t: the number of pauses so far. */
#define TRI_PAUSE_COUNT 0x6ffd0008u
/* Byte (uint32_t)reference >> TRI_BLOCK_SHIFT is non-zero if the reference may be an old address.
 */
#define TRI_FROM_SPACE_TABLE 0x6ffe0000u
/* Byte (uint32_t)address >> card_shift is the address's card. */
#define TRI_CARD_TABLE 0x70000000u
enum { TRI_BLOCK_SHIFT = 15, TRI_CARD_DIRTY = 1 };

/* ---- Inline allocation, of a constant size of up to TRI_INLINE_MAX bytes:
 *
 *     run = &tri_rt_runs[TRI_RUN_INDEX(size, leaf)];  object = run->cursor;
 *     if (object < run->limit) run->cursor = object + run->step;
 *     else object = tri_rt_refill(TRI_RUN_INDEX(size, leaf));
 *
 * Cells are zero and 16-byte aligned. A pause never changes a run, so it may land anywhere here.
 *
 * A cell has a byte to spare, which keeps a pointer past the object's end inside it. That costs the
 * first few multiples of a granule most, so they have runs of their own, whose cells the runtime
 * makes tight if the program promises that it stores no such pointer. The cells of the runs at
 * TRI_TIGHT_RUN_INDEX are always tight. */

enum { TRI_GRANULE = 16, TRI_INLINE_MAX = 255, TRI_TIGHT_SIZES = 4 };
enum { TRI_INLINE_SIZES = TRI_TIGHT_SIZES + TRI_INLINE_MAX / TRI_GRANULE + 1 };
#define TRI_IS_TIGHT(size)                                                                         \
  ((size) && (size) % TRI_GRANULE == 0 && (size) / TRI_GRANULE <= TRI_TIGHT_SIZES)
#define TRI_RUN_INDEX(size, leaf)                                                                  \
  (((leaf) ? TRI_INLINE_SIZES : 0) + (size) / TRI_GRANULE +                                        \
   (TRI_IS_TIGHT(size) ? -1 : TRI_TIGHT_SIZES))
#define TRI_TIGHT_RUN_INDEX(size, leaf)                                                            \
  (2 * TRI_INLINE_SIZES + ((leaf) ? TRI_TIGHT_SIZES : 0) + (size) / TRI_GRANULE - 1)
enum { TRI_RUNS = 2 * (TRI_INLINE_SIZES + TRI_TIGHT_SIZES) };

struct tri_run {
  uintptr_t cursor, limit, step;
};

/* A layout's runs lie in a table of `size` bytes at `start`, which is the thread's own. `size` is
 * zero until tri_rt_new_one_at has set both, and again once the table has moved. */
struct tri_lanes {
  uintptr_t start, size;
};

/* ---- Layouts. An object is a head followed by any number of elements; a type without a flexible
 * array member is one element and no head. `words` describes the head, then one element. */

enum tri_word {
  TRI_WORD_DATA,
  TRI_WORD_REFERENCE,
  TRI_WORD_AMBIGUOUS,
  /* TRI_WORD_FAT + scale: the target is this word plus the next word times the scale. */
  TRI_WORD_FAT,
};

struct tri_layout {
  uint64_t id;                        /* zero at first; the runtime writes it */
  uint64_t head_size, element_size;   /* in bytes */
  uint32_t head_words, element_words; /* zero if that part holds no reference; else size / 8 */
  uint32_t words[];
};

/* ---- A loop's stores to [start, start + size) need no barriers of their own while a range on its
 * stack is open. Under TRI_CLEANING_PAUSE, storing zero to `seal` closes it. */

#define TRI_RANGE_SEAL UINT64_C(0x9e3779b97f4a7c15)
struct tri_range {
  uintptr_t start, size, seal; /* open while seal == (start ^ size ^ TRI_RANGE_SEAL) */
};

/* ---- count=on and check=on */

struct tri_site {
  uint64_t count;
  const char *file, *function;
  uint32_t line, column;
  uint32_t is_read, reserved;
};

enum tri_claim {
  TRI_CLAIM_ROOT_SLOT,         /* `slot` is outside the heap */
  TRI_CLAIM_NO_REFERENCE,      /* `value` points at no object */
  TRI_CLAIM_SAME_TARGET,       /* `value` points into the object that `slot` points into, or none */
  TRI_CLAIM_FRESH_DESTINATION, /* the next pause will scan the `value` bytes at `slot` */
  TRI_CLAIM_ALREADY_GRAY,      /* the same claim, for another reason */
  TRI_CLAIM_FRESH_VALUE,       /* `value` is not white */
  TRI_CLAIM_PRE_NULL,          /* the `value` bytes at `slot` hold no reference */
  TRI_CLAIM_HEALED,            /* `value` is not an old address */
};

/* ---- libc functions that write pointers, block, or touch threads and signals. The pass redirects
 * every use of NAME to tri_wrap_NAME, which has the same type. The wrappers are weak, and a module
 * that has a function NAME of its own may give it that name too. */

// clang-format off
#define TRI_WRAPPED_COPIES(X) \
  X(memcpy) X(memmove) X(mempcpy) X(bcopy) X(__memcpy_chk) X(__memmove_chk) X(__mempcpy_chk)
/* These store no reference, so only deletion barriers and counts need them redirected. */
#define TRI_WRAPPED_CLEARS(X) X(memset) X(bzero) X(explicit_bzero) X(__memset_chk) \
  X(__explicit_bzero_chk)
/* These only read, so only moving needs them redirected. */
#define TRI_WRAPPED_READERS(X) X(memcmp) X(bcmp)
#define TRI_WRAPPED_WRITERS(X) \
  X(qsort) X(qsort_r) X(strtol) X(strtoul) X(strtoll) X(strtoull) X(strtoimax) X(strtoumax) \
  X(strtod) X(strtof) X(strtold) X(__isoc23_strtol) X(__isoc23_strtoul) X(__isoc23_strtoll) \
  X(__isoc23_strtoull) X(__isoc23_strtoimax) X(__isoc23_strtoumax) X(strtok_r) X(strsep)
#define TRI_WRAPPED_PROCESS(X) \
  X(pthread_create) X(pthread_join) X(pthread_detach) X(pthread_exit) X(pthread_setspecific) \
  X(thrd_create) X(thrd_join) X(thrd_detach) X(tss_set) X(swapcontext) \
  X(sigaction) X(signal) X(__sysv_signal) X(sigprocmask) X(pthread_sigmask) X(sigsuspend) \
  X(sigwait) X(sigwaitinfo) X(sigtimedwait) X(pause) X(sleep) X(usleep) X(nanosleep) \
  X(clock_nanosleep) X(thrd_sleep) X(poll) X(__poll_chk) X(ppoll) X(select) X(pselect) \
  X(epoll_wait) X(epoll_pwait) X(sem_wait) X(sem_timedwait) X(pthread_cond_wait) \
  X(pthread_cond_timedwait) X(pthread_barrier_wait) X(cnd_wait) X(cnd_timedwait) X(read) \
  X(__read_chk) X(recv) X(recvfrom) X(recvmsg) X(send) X(sendto) X(sendmsg) X(accept) X(accept4) \
  X(connect) X(waitpid) X(readv) X(write) X(writev) X(__recv_chk) X(__recvfrom_chk) \
  X(__ppoll_chk) X(sem_clockwait) X(semop) X(semtimedop) X(msgsnd) X(msgrcv) \
  X(pthread_mutex_lock) X(pthread_cond_clockwait) X(pthread_tryjoin_np) X(pthread_timedjoin_np) \
  X(pthread_clockjoin_np) X(recvmmsg) X(preadv) X(preadv64) X(epoll_pwait2) X(setcontext) \
  X(bsd_signal) X(ssignal) X(sysv_signal) X(sigset) X(sighold) X(sigblock) X(sigsetmask) \
  X(__xpg_sigpause) X(signalfd) X(longjmp) X(_longjmp) X(siglongjmp) X(__longjmp_chk)
/* These write to the neighbours of the nodes that they are given. All but two are libstdc++'s. */
#define TRI_WRAPPED_CONTAINERS(X) \
  X(insque) X(remque) X(_ZNSt8__detail15_List_node_base7_M_hookEPS0_) \
  X(_ZNSt8__detail15_List_node_base9_M_unhookEv) X(_ZNSt8__detail15_List_node_base10_M_reverseEv) \
  X(_ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_) \
  X(_ZNSt8__detail15_List_node_base4swapERS0_S1_) \
  X(_ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_) \
  X(_ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_)
// clang-format on

/* ---- Code that the pass never saw. An object that it is given is exposed: from then until the
 * object dies, each pause that could end a cycle scans it.
 *
 * A function with barriers that other modules can reach has this prefix just before its entry. */

#define TRI_PREFIX_MARK UINT64_C(0x2172c01c69b774d5)
struct tri_prefix {
  int32_t entry; /* from the function to where instrumented code enters it */
  uint32_t gap;  /* the bytes that the compiler puts between this and the function */
  uint64_t mark;
};

enum { TRI_MOST_GAP = 128 };

/* A call's *label* is its callee's name, perhaps after one byte that is TRI_LABEL and some flags.
 */
enum {
  TRI_LABEL = 0x10,
  TRI_LABEL_JUMP = 1,    /* what stands for the callee is one jump, to it or to its PLT entry */
  TRI_LABEL_SHALLOW = 2, /* it stores no reference by way of a pointer that it finds in an object */
  TRI_LABEL_IF_GLIBC =
      4, /* only if it lies in glibc is it shallow, or without that flag, harmless */
  TRI_LABEL_FLAGS = 7,
};

/* A direct call goes through `entry`, which starts at a stub. The stub may jump to tri_rt_link with
 * the arguments untouched, this in r11 or x9, and the callee in r10 or x10. */
struct tri_link {
  void *entry;
  int32_t label; /* its distance from this struct */
  /* Four bits for each integer register of the arguments, the first lowest: 0 if it gives nothing,
   * 1 if it may be an object, or one more than the number of words that it points at. */
  uint32_t gifts;
};
/* Returns lookup(null, name, version), from a call that lies in the module. */
typedef void *tri_lookup_caller(void (*lookup)(void), const char *name, const char *version);

/* Allocators of scanned memory. Instrumented code calls tri_inner_NAME, so NAME is left to other
 * code, and exposes its result. */
// clang-format off
#define TRI_INNER_ALLOCATORS(X) \
  X(tri_alloc) X(GC_malloc) X(GC_malloc_ignore_off_page) X(GC_malloc_uncollectable) X(GC_memalign) \
  X(GC_malloc_many) X(GC_realloc) X(GC_posix_memalign) X(GC_malloc_stubborn) X(GC_malloc_kind) \
  X(GC_generic_malloc) X(GC_generic_malloc_ignore_off_page) X(GC_generic_malloc_uncollectable) \
  X(GC_generic_or_special_malloc) X(GC_generic_malloc_many) X(GC_finalized_malloc) \
  X(GC_malloc_explicitly_typed) X(GC_malloc_explicitly_typed_ignore_off_page) \
  X(GC_calloc_explicitly_typed)
// clang-format on

/* ---- Precise roots. A frame that is inside a call links a record from tri_rt_frames, and unlinks
 * it when the call returns. [low, high) of the stack is then skipped, but for the `size` bytes that
 * follow the record. Registers that the frame saved for its callers must lie outside [low, high).
 */

struct tri_frame {
  struct tri_frame *caller;
  uintptr_t low, high, size;
};

#ifndef TRI_ABI_CONSTANTS_ONLY
#pragma GCC visibility push(default)

/* All use the initial-exec TLS model. */
extern _Thread_local struct tri_run tri_rt_runs[TRI_RUNS];
extern _Thread_local struct tri_lanes tri_rt_lanes;
extern _Thread_local struct tri_frame *tri_rt_frames;
/* For jit=on: how far each lies from the thread pointer. */
extern intptr_t tri_rt_runs_offset, tri_rt_lanes_offset, tri_rt_frames_offset;

/* As tri_attach, for a module that can use the tables anywhere. Returns their displacement. */
intptr_t tri_rt_attach_anywhere(uint32_t config, const char *module);
/* Readies the runtime for use from .preinit_array, before its own constructor and libc's. */
void tri_rt_preinit(char **environment);

/* Called from a constructor of a module that steps a stored pointer down without a barrier. The
 * runs at TRI_RUN_INDEX then keep their spare byte, whatever the program promises. */
void tri_rt_needs_padding(void);

/* Makes all that the caller's stack points at gray again: its frames may have been elsewhere during
 * a pause. */
void tri_rt_hold_stack(void);
/* Returns what to call for swapcontext(from, to): its wrapper, or libc's own. */
void *tri_rt_swapper(void *from, const void *to);
/* After that call: as tri_rt_hold_stack, unless TRI_PAUSE_COUNT still has this value. */
void tri_rt_swapped(uint64_t pauses);
/* Registers a thread that a library has started. The program may still register it once itself. */
void tri_rt_adopt_thread(void);

/* Allocators: they return null when memory is exhausted, and may run finalizers. */
void *tri_rt_refill(size_t run_index);
void *tri_rt_new(struct tri_layout *layout, size_t elements);
/* For one object of up to TRI_INLINE_MAX bytes that does not end in an array: it may be tight. */
void *tri_rt_new_one(struct tri_layout *layout);
/* The same, as the slow path of an inline one. It stores in `*place` the offset of the layout's run
 * in tri_rt_lanes, which is the same for every thread. */
void *tri_rt_new_one_at(struct tri_layout *layout, uintptr_t *place);

/* Slow paths of the marking barriers, called while TRI_MARKING_FLAG is set. */
void tri_rt_shade(uintptr_t value);
void tri_rt_shade_range(const void *start, size_t size); /* every word that the range touches */
void tri_rt_regray(const void *start, size_t size);      /* call it after the store-load fence */

/* Dirties every card of the range, fenced as the cleaning mode needs. */
void tri_rt_dirty_range(const void *start, size_t size);
/* Fills in and seals `range`, then dirties its cards. */
void tri_rt_open_range(struct tri_range *range, const void *start, size_t size);

/* As memmove, with every barrier. Both addresses and the size are multiples of a word. */
void *tri_rt_move_words(void *to, const void *from, size_t size);

/* barrier=rc: after a store, counts `value` up and `old` down if `slot` is a reference in a layout.
 * It leaves the card to the caller. */
void tri_rt_count(const void *slot, uintptr_t old, uintptr_t value);

/* The read barrier's slow path: returns `value` forwarded, and heals `slot`. A value loaded from
 * anything but a reference in a layout comes back unchanged, so a disguised load may call it. */
uintptr_t tri_rt_heal(void *slot, uintptr_t value);
void tri_rt_heal_range(void *start, size_t size);

/* Returns where to call `function`. If it has no barriers or is null, that is the function itself,
 * and what the `count` words point at is exposed. `name` is a label or null, and the return address
 * `site` is for the report. If later calls need not come here, the result is stored in `*link`
 * too, unless `link` is null. */
void *tri_rt_enter(void *function, void **link, const char *name, const void *site,
                   const uintptr_t *words, size_t count);
void tri_rt_link(void); /* see struct tri_link */
/* Unless `*is_done` is set, sets it and binds the module's PLT entries for functions with barriers,
 * so that their first calls expose nothing. */
void tri_rt_bind(tri_lookup_caller *call, char *is_done);
/* A function that was called by code without barriers exposes its results: one that it returns, or
 * those that it may have stored in `*place` or in a range. */
void *tri_rt_give(void *result, const char *name);
void tri_rt_give_from(const uintptr_t *place, const char *name);
void tri_rt_give_range(const void *start, size_t size, const char *name);
/* Declares that a loaded library, whose file name starts with `name`, writes no references. */
void tri_rt_trust_library(const char *name);
/* Empties TRI_KNOWN_TABLE. A module that can be unloaded calls it from its last destructor. */
void tri_rt_forget_functions(void);

/* count=on: called from the module's constructor and destructor. */
void tri_rt_add_sites(struct tri_site *sites, size_t count);
void tri_rt_drop_sites(struct tri_site *sites);
/* With jit=on, in their place: counts one barrier. The first call for a site allocates a copy. */
void tri_rt_count_site(struct tri_site *site);

/* check=on: aborts, naming `where` ("file:line:column"), if the claim is false. Call it just before
 * the store, or after the load. */
void tri_rt_check(uint32_t claim, const void *slot, uintptr_t value, const char *where);

#pragma GCC visibility pop
#endif
#endif

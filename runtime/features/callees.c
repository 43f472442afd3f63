#include "features/callees.h"

#include "base/os.h"
#include "base/valgrind.h"
#include "features/exposed.h"
#include "features/modules.h"
#include "threads/globals.h"
#include "threads/thread.h"

#include <errno.h>
#include <link.h>
#include <string.h>

enum { MOST_TRUSTED = 64, PLAIN_PLACES = 1024 };
#define LEAST_PAGE (4 * KIB)

void (*tri_callee_watcher)(const char *name, const void *site, const uintptr_t *words,
                           size_t count);

/* The code of libraries that are declared harmless. It only grows. */
static struct span trusted[MOST_TRUSTED];
static size_t trusted_count;
/* Functions that were found to have no barriers. One that is out of date only exposes too much. */
static uintptr_t plain[PLAIN_PLACES];

/* An ifunc's resolver may come by before there is an errno, so only this rare path uses it. */
static NOINLINE bool is_readable(uintptr_t address) {
  int saved = errno;
  bool result = tri_os_is_readable(align_down(address, WORD));
  errno = saved;
  return result;
}

/* ---- Entries */

/* A prefix names its own distance from its function, so no other function's can be taken for it. */
static uintptr_t entry_from_prefix(uintptr_t function) {
  uintptr_t readable = align_down(function, LEAST_PAGE);
  for (size_t gap = 0; gap <= TRI_MOST_GAP; gap++) {
    struct tri_prefix prefix;
    uintptr_t start = function - gap - sizeof prefix;
    /* Generated code may begin a mapping. */
    if (start < readable && !is_readable(readable -= LEAST_PAGE)) return 0;
    memcpy(&prefix, (void *)start, sizeof prefix);
    if (prefix.mark == TRI_PREFIX_MARK)
      return prefix.gap == gap ? function + (uintptr_t)(intptr_t)prefix.entry : 0;
  }
  return 0;
}

/* The linker defines the bounds of the sections that EXPOSING_ALLOCATOR fills. */
// NOLINTBEGIN(bugprone-reserved-identifier)
#pragma GCC visibility push(hidden)
extern const char __start_tricolor_outer[], __stop_tricolor_outer[];
extern const struct two_entries __start_tricolor_entries[], __stop_tricolor_entries[];
#pragma GCC visibility pop
// NOLINTEND(bugprone-reserved-identifier)

static uintptr_t entry_of_allocator(uintptr_t function) {
  if (!contains((struct span){(uintptr_t)__start_tricolor_outer, (uintptr_t)__stop_tricolor_outer},
                function))
    return 0;
  for (const struct two_entries *pair = __start_tricolor_entries; pair < __stop_tricolor_entries;
       pair++)
    if ((uintptr_t)pair->outer == function) return (uintptr_t)pair->inner;
  return 0;
}

static uintptr_t *plain_place(uintptr_t function) {
  return &plain[(function >> 4 ^ function >> 14) % PLAIN_PLACES];
}

static NOINLINE uintptr_t look_up(uintptr_t function) {
  if (function < 2 * LEAST_PAGE) return 0;
  for (size_t i = LOAD(&trusted_count, ACQUIRE); i--;)
    if (contains(trusted[i], function)) return function;
  uintptr_t entry = entry_from_prefix(function);
  if (!entry) entry = entry_of_allocator(function);
  if (!entry) STORE(plain_place(function), function, RELAXED);
  return entry;
}

uintptr_t tri_callee_entry(uintptr_t function) {
  return LOAD(plain_place(function), RELAXED) == function ? 0 : look_up(function);
}

static unsigned flags_of(const char *label) {
  return label && (*label & ~TRI_LABEL_FLAGS) == TRI_LABEL ? (unsigned)*label : 0;
}

uintptr_t tri_callee_entry_for(uintptr_t function, const char *label) {
  unsigned flags = flags_of(label);
  if (flags & TRI_LABEL_IF_GLIBC && !(flags & TRI_LABEL_SHALLOW) && tri_is_in_glibc(function))
    return function;
  if (!(flags & TRI_LABEL_JUMP)) return tri_callee_entry(function);
  uintptr_t target = tri_jump_target(function), entry = tri_callee_entry(target);
  return entry || !target ? entry : tri_callee_entry(tri_plt_target(target));
}

void tri_callee_forget(void) {
  for (size_t i = 0; i < PLAIN_PLACES; i++)
    if (LOAD(&plain[i], RELAXED)) STORE(&plain[i], 0, RELAXED);
}

static int trust_if_named(struct dl_phdr_info *module, size_t size, void *name) {
  (void)size;
  if (strncmp(basename(module->dlpi_name), name, strlen(name)) != 0) return 0;
  for (const ElfW(Phdr) *part = module->dlpi_phdr; part < module->dlpi_phdr + module->dlpi_phnum;
       part++) {
    uintptr_t start = module->dlpi_addr + part->p_vaddr;
    bool is_new = part->p_type == PT_LOAD && part->p_flags & PF_X;
    for (size_t i = 0; i < trusted_count; i++) is_new &= trusted[i].start != start;
    if (!is_new || trusted_count == MOST_TRUSTED) continue;
    trusted[trusted_count] = (struct span){start, start + part->p_memsz};
    STORE(&trusted_count, trusted_count + 1, RELEASE);
  }
  return 0;
}

/* The loader's lock keeps two callers apart. */
void tri_rt_trust_library(const char *name) {
  dl_iterate_phdr(trust_if_named, (void *)name);
  tri_callee_forget();
}

/* ---- Gifts. The pass knows the size of a local only in the function that declares it. Elsewhere a
 * pointer into the stack, or among the globals, stands for the words near it. */

enum {
  DEPTH = 2,
  WORDS_AFTER = 32,
  VA_LIST_WORDS = 3, /* a va_list points on into the stack */
#ifdef __aarch64__
  WORDS_BEFORE = 8, /* and there, at the end of the saved registers */
#else
  WORDS_BEFORE = 0,
#endif
};

struct gift {
  const char *name;
  const void *site;
  struct span stack; /* the callers' frames */
  bool is_exact;
  void (*expose)(uintptr_t word, const char *name, const void *site);
};

static void give(const struct gift *gift, uintptr_t word, unsigned depth) {
  if (in_heap(word)) gift->expose(word, gift->name, gift->site);
  if (word % WORD) return;
  bool is_local = contains(gift->stack, word);
  /* A global's address that merely lies in a frame is no gift. */
  struct span whole = is_local || depth < DEPTH ? gift->stack : tri_globals_at(word);
  if (!contains(whole, word)) return;
  struct span near = {MAX(word - (is_local ? WORDS_BEFORE * WORD : 0), whole.start),
                      align_down(MIN(word + WORDS_AFTER * WORD, whole.end), WORD)};
  if (is_local ? !gift->is_exact && ((near.end - 1) ^ whole.start) >= LEAST_PAGE
               : !tri_globals_are_programs(whole)) {
    if (!is_readable(near.start)) return;
    if (!is_readable(near.end - 1)) near.end = align_down(near.end - 1, LEAST_PAGE);
  }
  size_t extent = heap_extent();
  for (uintptr_t slot = near.start, base = tri_heap.base, last = 0; slot < near.end; slot += WORD) {
    uintptr_t next = load_word(slot);
    if (next - base < extent && next != last)
      gift->expose(last = next, gift->name, gift->site);
    else if (depth > 1 && slot - word < VA_LIST_WORDS * WORD && contains(gift->stack, next))
      give(gift, next, depth - 1);
  }
}

/* Most calls pass only numbers and memory from malloc. */
static bool may_lead_to_heap(const uintptr_t *words, size_t count, struct span stack) {
  while (count--)
    if (in_heap(words[count]) || contains(stack, words[count]) || tri_globals_at(words[count]).end)
      return true;
  return false;
}

static NOINLINE void give_all(struct gift gift, const uintptr_t *words, size_t count) {
  for (size_t i = 0; i < count; i++) give(&gift, words[i], DEPTH);
  if (tri_callee_watcher) tri_callee_watcher(gift.name, gift.site, words, count);
}

void tri_callee_give_to(uintptr_t function, const uintptr_t *words, size_t count, const char *label,
                        const void *site) {
  if (!heap_extent()) return;
  /* On a fiber, the end of the stack is a guess. */
  uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
  bool is_exact = tri_local.thread && contains(tri_local.thread->stack, frame);
  struct span stack = {frame, is_exact ? tri_local.thread->stack.end : frame + 64 * KIB};
  VALGRIND_DISABLE_ERROR_REPORTING; /* the words of a local may never have been written */
  if (may_lead_to_heap(words, count, stack) || tri_callee_watcher) {
    unsigned flags = flags_of(label);
    bool is_shallow =
        flags & TRI_LABEL_SHALLOW && (!(flags & TRI_LABEL_IF_GLIBC) || tri_is_in_glibc(function));
    give_all((struct gift){flags ? label + 1 : label, site, stack, is_exact,
                           is_shallow ? tri_expose_at : tri_follow_at},
             words, count);
  }
  VALGRIND_ENABLE_ERROR_REPORTING;
}

void *tri_rt_give(void *result, const char *name) {
  if (in_heap((uintptr_t)result))
    tri_callee_give(&(uintptr_t){(uintptr_t)result}, 1, name, __builtin_return_address(0));
  return result;
}

/* The function may have freed the memory, or have been given less of it than it could have used. */
static void give_range(uintptr_t start, size_t size, const char *name, const void *site) {
  uintptr_t end = align_down(start + size, WORD);
  start = align_up(start, WORD);
  if (!heap_extent() || start >= end) return;
  struct span frames = {(uintptr_t)__builtin_frame_address(0), 0};
  if (tri_local.thread && contains(tri_local.thread->stack, frames.start))
    frames.end = tri_local.thread->stack.end;
  if (frames.end && contains(frames, start)) {
    end = MIN(end, frames.end);
  } else if (!in_heap(start) || !in_heap(end - 1)) {
    int saved = errno;
    end = tri_os_readable_end(start, end);
    errno = saved;
  }
  /* The pointers into the stack among them are the library's own. */
  VALGRIND_DISABLE_ERROR_REPORTING;
  for (; start < end; start += WORD)
    if (in_heap(load_word(start))) tri_follow_at(load_word(start), name, site);
  VALGRIND_ENABLE_ERROR_REPORTING;
}

void tri_rt_give_from(const uintptr_t *place, const char *name) {
  give_range((uintptr_t)place, WORD, name, __builtin_return_address(0));
}

void tri_rt_give_range(const void *start, size_t size, const char *name) {
  give_range((uintptr_t)start, size, name, __builtin_return_address(0));
}

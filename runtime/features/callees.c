#include "features/callees.h"

#include "base/os.h"
#include "base/valgrind.h"
#include "features/exposed.h"
#include "threads/thread.h"

#include <errno.h>
#include <link.h>
#include <string.h>

enum { MOST_TRUSTED = 64, SANITIZER_PREFIX = 8 };
#define LEAST_PAGE (4 * KIB)

void (*tri_callee_watcher)(const char *name, const void *site, const uintptr_t *words,
                           size_t count);

/* The code of libraries that are declared harmless. It only grows. */
static struct span trusted[MOST_TRUSTED];
static size_t trusted_count;

/* An ifunc's resolver may come by before there is an errno, so only this rare path uses it. */
static NOINLINE bool is_readable(uintptr_t address) {
  int saved = errno;
  bool result = tri_os_is_readable(align_down(address, WORD));
  errno = saved;
  return result;
}

/* ---- Entries */

static uintptr_t entry_from_prefix(uintptr_t function) {
  for (size_t gap = 0; gap <= SANITIZER_PREFIX; gap += SANITIZER_PREFIX) {
    struct tri_prefix prefix;
    uintptr_t start = function - gap - sizeof prefix;
    /* Generated code may begin a mapping. */
    if ((start ^ function) >= LEAST_PAGE && !is_readable(start)) return 0;
    memcpy(&prefix, (void *)start, sizeof prefix);
    if (prefix.mark == TRI_PREFIX_MARK && prefix.gap == gap)
      return function + (uintptr_t)(intptr_t)prefix.entry;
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

uintptr_t tri_callee_entry(uintptr_t function) {
  if (function < LEAST_PAGE) return 0;
  for (size_t i = LOAD(&trusted_count, ACQUIRE); i--;)
    if (contains(trusted[i], function)) return function;
  uintptr_t entry = entry_from_prefix(function);
  return entry ? entry : entry_of_allocator(function);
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
void tri_rt_trust_library(const char *name) { dl_iterate_phdr(trust_if_named, (void *)name); }

/* ---- Gifts. The pass knows the size of a local only in the function that declares it. Elsewhere a
 * pointer into the stack stands for the words near it. */

enum {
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
};

static void give(const struct gift *gift, uintptr_t word, unsigned depth) {
  if (in_heap(word)) tri_expose_at(word, gift->name, gift->site);
  if (!depth || word % WORD || !contains(gift->stack, word)) return;
  struct span near = {MAX(word - WORDS_BEFORE * WORD, gift->stack.start),
                      MIN(word + WORDS_AFTER * WORD, gift->stack.end)};
  if (!gift->is_exact && ((near.end - 1) ^ gift->stack.start) >= LEAST_PAGE) {
    if (!is_readable(near.start)) return;
    if (!is_readable(near.end - 1)) near.end = align_down(near.end - 1, LEAST_PAGE);
  }
  for (uintptr_t slot = near.start; slot < near.end; slot += WORD)
    give(gift, load_word(slot), slot - word < VA_LIST_WORDS * WORD ? depth - 1 : 0);
}

void tri_callee_give(const uintptr_t *words, size_t count, const char *name, const void *site) {
  if (!heap_extent()) return;
  /* On a fiber, the end of the stack is a guess. */
  uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
  struct gift gift = {name, site, {frame, frame + 64 * KIB}, false};
  if (tri_local.thread && contains(tri_local.thread->stack, frame))
    gift = (struct gift){name, site, {frame, tri_local.thread->stack.end}, true};
  VALGRIND_DISABLE_ERROR_REPORTING; /* the words of a local may never have been written */
  for (size_t i = 0; i < count; i++) give(&gift, words[i], 2);
  if (tri_callee_watcher) tri_callee_watcher(name, site, words, count);
  VALGRIND_ENABLE_ERROR_REPORTING;
}

void *tri_rt_give(void *result, const char *name) {
  if (in_heap((uintptr_t)result))
    tri_callee_give(&(uintptr_t){(uintptr_t)result}, 1, name, __builtin_return_address(0));
  return result;
}

/* A place in the heap is a field, not a result. The function may have freed any other. */
void tri_rt_give_from(const uintptr_t *place, const char *name) {
  if (heap_extent() && !in_heap((uintptr_t)place) && (uintptr_t)place % WORD == 0 &&
      is_readable((uintptr_t)place))
    tri_callee_give(place, 1, name, __builtin_return_address(0));
}

/* Tells, as a call is made, whether its callee has barriers. */
#include "base/os.h"
#include "base/valgrind.h"
#include "features/exposed.h"
#include "inspect/suspects.h"

#include <errno.h>
#include <link.h>
#include <string.h>

enum { MOST_TRUSTED = 64, SANITIZER_PREFIX = 8 };

/* The code of libraries that are declared harmless. It only grows. */
static struct span trusted[MOST_TRUSTED];
static size_t trusted_count;
static bool has_entries;

/* Where instrumented code enters a function that has a prefix; else 0. -fsanitize=function puts a
 * prefix of its own between ours and the function. */
static uintptr_t entry_from_prefix(uintptr_t function) {
  for (size_t gap = 0; gap <= SANITIZER_PREFIX; gap += SANITIZER_PREFIX) {
    struct tri_prefix prefix;
    uintptr_t start = function - gap - sizeof prefix;
    /* Generated code may begin a mapping. */
    if ((start ^ function) >= 4 * KIB && !tri_os_is_readable(align_down(start, WORD))) return 0;
    memcpy(&prefix, (void *)start, sizeof prefix);
    if (prefix.mark == TRI_PREFIX_MARK) return function + (uintptr_t)(intptr_t)prefix.entry;
  }
  return 0;
}

static uintptr_t entry_of(uintptr_t function) {
  for (size_t i = LOAD(&trusted_count, ACQUIRE); i--;)
    if (contains(trusted[i], function)) return function;
  return function ? entry_from_prefix(function) : 0;
}

/* A caller reads the two tables one after the other, so an entry is never changed once it is set.
 * A function that finds its place taken comes here on every call. */
static void remember(uintptr_t function, uintptr_t entry) {
  uintptr_t *known = (uintptr_t *)table_at(TRI_KNOWN_TABLE) + (uint16_t)function;
  uintptr_t *place = (uintptr_t *)table_at(TRI_ENTRY_TABLE) + (uint16_t)function;
  uintptr_t found = LOAD(place, RELAXED);
  if (found != entry && (found || !CAS(place, &found, entry, ACQ_REL))) return;
  STORE(&has_entries, true, RELAXED);
  STORE(known, function, RELEASE);
}

void *tri_rt_enter(void *function, void **link, const char *name, const void *site,
                   const uintptr_t *words, size_t count) {
  int saved = errno;
  uintptr_t entry = entry_of((uintptr_t)function);
  errno = saved;
  if (link && (entry || !count)) STORE(link, entry ? (void *)entry : function, RELAXED);
  if (entry) {
    if (!link && tri_config.card_shift)
      remember((uintptr_t)function, entry); /* the tables are mapped */
    return (void *)entry;
  }
  VALGRIND_DISABLE_ERROR_REPORTING; /* the words of a local may never have been written */
  for (size_t i = 0; i < count; i++)
    if (in_heap(words[i])) tri_expose_at(words[i], name, site);
  if (tri_config.options.verify) tri_suspects_note(name, site, words, count);
  VALGRIND_ENABLE_ERROR_REPORTING;
  return function;
}

void tri_rt_forget_functions(void) {
  if (__atomic_exchange_n(&has_entries, false, __ATOMIC_RELAXED))
    tri_os_release((uintptr_t)table_at(TRI_KNOWN_TABLE), TRI_ENTRY_TABLE - TRI_KNOWN_TABLE);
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

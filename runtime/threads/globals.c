#include "threads/globals.h"

#include <link.h>

enum { MOST_SEGMENTS = 512 };

/* It only grows, and the loader's lock keeps two writers apart. */
static struct span segments[MOST_SEGMENTS];
static size_t count;
static uintptr_t programs; /* the start of its last segment */

static void add_segment(struct span span, bool is_programs) {
  for (size_t i = 0; i < count; i++)
    if (segments[i].start == span.start && segments[i].end == span.end) return;
  if (count == MOST_SEGMENTS) return;
  segments[count] = span;
  if (is_programs) STORE(&programs, span.start, RELAXED);
  STORE(&count, count + 1, RELEASE);
}

static struct span span_of(const struct dl_phdr_info *module, size_t index) {
  const ElfW(Phdr) *part = &module->dlpi_phdr[index];
  uintptr_t start = module->dlpi_addr + part->p_vaddr;
  return (struct span){start, part->p_type == PT_LOAD ? start + part->p_memsz : start};
}

static int add_if_inside(struct dl_phdr_info *module, size_t size, void *inside) {
  (void)size;
  bool is_inside = false;
  for (size_t i = 0; i < module->dlpi_phnum; i++)
    is_inside |= contains(span_of(module, i), (uintptr_t)inside);
  for (size_t i = 0; is_inside && i < module->dlpi_phnum; i++)
    if (module->dlpi_phdr[i].p_type == PT_LOAD && module->dlpi_phdr[i].p_flags & PF_W)
      add_segment(span_of(module, i), !*module->dlpi_name);
  return is_inside;
}

void tri_globals_add(uintptr_t inside) { dl_iterate_phdr(add_if_inside, (void *)inside); }

struct span tri_globals_at(uintptr_t address) {
  for (size_t i = LOAD(&count, ACQUIRE); i--;)
    if (contains(segments[i], address)) return segments[i];
  return (struct span){0};
}

bool tri_globals_are_programs(struct span globals) {
  return globals.start == LOAD(&programs, RELAXED);
}

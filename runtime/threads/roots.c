/* Globals, thread-locals and the ranges that the program adds. */
#include "threads/roots.h"

#include "base/sanitizers.h"
#include "base/valgrind.h"
#include "threads/births.h"
#include "threads/globals.h"
#include "threads/spans.h"
#include "threads/stacks.h"
#include "threads/tls.h"

#include <errno.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

static struct spans added = {.item_size = sizeof(struct span_node)};
static struct spans excluded = {.item_size = sizeof(struct span_node)}; /* none overlap */

int tri_add_roots(const void *start, size_t size) {
  struct span range = {(uintptr_t)start, (uintptr_t)start + size};
  if (range.end < range.start || (size && !tri_os_is_mapped(range.start, range.end))) return EINVAL;
  lock_heap();
  bool room = tri_spans_add(&added, range);
  unlock_heap();
  return room ? 0 : ENOMEM;
}

void tri_remove_roots(const void *start, size_t size) {
  uintptr_t low = (uintptr_t)start;
  lock_heap();
  const struct span_node *node = tri_spans_from(&added, (struct span){low, 0});
  while (node && node->span.start - low <= size) {
    struct span range = node->span;
    if (range.end - low <= size) tri_spans_remove(&added, range);
    node = tri_spans_from(&added, (struct span){range.start, range.end + 1});
  }
  unlock_heap();
}

bool tri_roots_touch(struct span frames) {
  const struct span_node *node = tri_spans_above(&added, frames.start);
  return tri_globals_at(frames.start).end || (node && node->span.start < frames.end);
}

void tri_exclude_roots(struct span range) {
  lock_heap();
  for (const struct span_node *node;
       (node = tri_spans_above(&excluded, range.start)) && node->span.start < range.end;) {
    range = (struct span){MIN(range.start, node->span.start), MAX(range.end, node->span.end)};
    tri_spans_remove(&excluded, node->span);
  }
  if (!tri_spans_add(&excluded, range)) tri_os_out_of_memory(excluded.items.size);
  unlock_heap();
}

static void visit_unless_excluded(uintptr_t start, uintptr_t end, span_visitor *visit) {
  while (start < end) {
    const struct span_node *node = tri_spans_above(&excluded, start);
    struct span next = node && node->span.start < end ? node->span : (struct span){end, end};
    if (start < next.start) visit(start, next.start);
    start = next.end;
  }
}

/* A library that was built for libgc would allocate from this heap, and store without barriers. */
static int refuse_libgc(struct dl_phdr_info *module, size_t size, void *unused) {
  (void)size, (void)unused;
  if (strstr(module->dlpi_name, "/libgc.so"))
    tri_refuse("%s is loaded too, so some library was built for it and has no barriers: recompile "
               "that library with tricolor-cc (ldd shows which need libgc)",
               module->dlpi_name);
  return 0;
}

/* Memory from malloc that a collected object points at has not leaked. */
static void show_heap_to_lsan(void) {
  if (heap_extent()) __lsan_register_root_region((void *)tri_heap.base, heap_extent());
}

void tri_roots_start(void) {
  dl_iterate_phdr(refuse_libgc, NULL);
  if (__lsan_register_root_region) (void)atexit(show_heap_to_lsan);
}

static int visit_module(struct dl_phdr_info *module, size_t size, void *argument) {
  refuse_libgc(module, size, NULL);
  span_visitor *visit = *(span_visitor **)argument;
  const ElfW(Phdr) *headers = module->dlpi_phdr, *end = headers + module->dlpi_phnum, *header;
  struct span constant = {0}; /* written only by the loader */
  for (header = headers; header < end; header++)
    if (header->p_type == PT_GNU_RELRO)
      constant = (struct span){header->p_vaddr, header->p_vaddr + header->p_memsz};
  for (header = headers; header < end; header++) {
    uintptr_t start = contains(constant, header->p_vaddr) ? constant.end : header->p_vaddr;
    uintptr_t stop = header->p_vaddr + header->p_memsz;
    if (header->p_type == PT_LOAD && header->p_flags & PF_W && start < stop)
      visit_unless_excluded(module->dlpi_addr + start, module->dlpi_addr + stop, visit);
    if (header->p_type != PT_TLS) continue;
    for (struct thread *thread = tri_threads; thread; thread = thread->next)
      if (!is_gone(thread)) tri_tls_visit(thread, module->dlpi_tls_modid, header->p_memsz, visit);
  }
  return 0;
}

static void visit_all(span_visitor *visit_stack, span_visitor *visit) {
  tri_stacks_visit(visit_stack, visit);
  dl_iterate_phdr(visit_module, (void *)&visit);
  for (struct thread *thread = tri_threads; thread; thread = thread->next) {
    if (is_gone(thread)) continue;
    uintptr_t specific = (uintptr_t)thread->specific.data;
    visit(specific, specific + thread->specific.size);
    tri_visit_thread_memory(thread, thread->static_tls.start, thread->static_tls.end, visit);
  }
  FOR_EACH (struct span_node, node, &added.items)
    visit_unless_excluded(node->span.start, node->span.end, visit);
  tri_births_visit(visit);
}

static void define(uintptr_t start, uintptr_t end) {
  VALGRIND_MAKE_MEM_DEFINED_IF_ADDRESSABLE(start, end - start);
}

void tri_roots_visit(span_visitor *visit_stack, span_visitor *visit) {
  if (UNLIKELY(is_under_memcheck())) {
    VALGRIND_MAKE_MEM_DEFINED(tri_heap.base, heap_extent());
    visit_all(define, define);
  }
  VALGRIND_DISABLE_ERROR_REPORTING; /* a stack may be scanned below its last frame */
  visit_all(visit_stack, visit);
  VALGRIND_ENABLE_ERROR_REPORTING;
}

struct call {
  void (*function)(void *);
  void *argument;
};

static int call_for_first(struct dl_phdr_info *module, size_t size, void *argument) {
  (void)module, (void)size;
  struct call *call = argument;
  call->function(call->argument);
  return 1;
}

/* glibc holds the lock on its list of libraries, which is recursive, around the callback. Taken any
 * later, it could belong to a stopped thread. */
void tri_roots_with_libraries_fixed(void (*function)(void *), void *argument) {
  dl_iterate_phdr(call_for_first, &(struct call){function, argument});
}

#include "threads/tls.h"

/* The size counts a descriptor of unknown size too, hence the search for where the mapping ends. */
struct span tri_static_tls(uintptr_t thread_pointer) {
  size_t size = tri_os_static_tls_size(), page = tri_os_page_size();
#ifdef __x86_64__
  struct span span = {thread_pointer - size, thread_pointer};
  while (span.start < span.end && !tri_os_is_mapped(span.start, span.end))
    span.start = align_down(span.start, page) + page;
#else
  struct span span = {thread_pointer, thread_pointer + size};
  while (span.start < span.end && !tri_os_is_mapped(span.start, span.end))
    span.end = align_down(span.end - 1, page);
#endif
  return span;
}

void tri_visit_thread_memory(const struct thread *thread, uintptr_t start, uintptr_t end,
                             span_visitor *visit) {
  uintptr_t runs = (uintptr_t)thread->allocator.runs;
  if (contains((struct span){start, end}, runs)) {
    visit(start, runs);
    start = runs + sizeof tri_rt_runs;
  }
  if (start < end) visit(start, end);
}

/* A module's block in another thread, from that thread's dynamic thread vector. A thread stopped
 * while it updates the vector shows stale entries, and so does one that has used no thread-local
 * since the module's number was given to another. So the block may be freed, or smaller. */
void tri_tls_visit(const struct thread *thread, size_t module, size_t size, span_visitor *visit) {
  struct dtv_entry {
    uintptr_t value, to_free;
  } *const *control = thread->thread_pointer;
#ifdef __x86_64__
  const struct dtv_entry *dtv = control[1];
#else
  const struct dtv_entry *dtv = control[0];
#endif
  if (module > dtv[-1].value) return;
  uintptr_t block = dtv[module].value;
  if (!block || block == UINTPTR_MAX || contains(thread->stack, block) ||
      contains(thread->static_tls, block))
    return;
  tri_visit_thread_memory(thread, block, tri_os_readable_end(block, block + size), visit);
}

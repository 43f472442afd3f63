/* The stacks of threads, signal handlers and fibers. */
#ifndef TRICOLOR_THREADS_STACKS_H
#define TRICOLOR_THREADS_STACKS_H

#include "threads/thread.h"

/* Says that a thread runs, or is about to run, on a stack that ends at `bottom`. A pause scans that
 * from the stack pointer up, and leaves the thread's own stack to the program. Any thread may call
 * it, in a pause too, where it counts if the roots are still to be scanned. */
INLINE void set_stack_bottom(struct thread *thread, void *bottom) {
  STORE(thread->bottom, bottom, RELAXED);
}
INLINE void *stack_bottom(const struct thread *thread) {
  void *bottom = LOAD(thread->bottom, RELAXED);
  return bottom ? bottom : (void *)thread->stack.end;
}
/* From now on the calling thread's bottom is kept in `*variable`, which the program may assign. */
void tri_stack_keep_bottom_in(void **variable);

/* For pauses. What the second visitor is given need not be Held. */
void tri_stacks_visit(span_visitor *visit_stack, span_visitor *visit_root);
/* Where the stack that the caller is running on ends. For a signal stack, it is `stack_pointer`. */
uintptr_t tri_stack_top(uintptr_t stack_pointer);
/* Whether the caller can leave its stack with nothing of the runtime's on it, since that is an
 * undeclared one, and the runtime keeps nothing about its frames. */
bool tri_stack_leave_bare(void);
/* Whether an address is in a fiber's stack. It needs the heap locked. */
bool tri_is_in_fiber(uintptr_t address);

/* Whether a thread has run on a stack that may lie, while it waits, in any scanned memory: a
 * global, a range of roots or an exposed object. The registers that a switch saves may lie there
 * too. So what all of those point at is then Held. */
extern bool tri_stacks_are_hidden;
/* Whether frames may be waiting where no pause sees them, as in memory from malloc. Their pointers
 * are not Held, so barriers prove nothing, and every cycle must be major and take one pause. */
bool tri_stacks_are_lost(void);
extern bool tri_stacks_are_pushed; /* the program shows each pause its stacks */

/* For a thread that is about to run code that may switch stacks. True if it is not on its own. */
INLINE bool note_present_stack(void) {
  const struct thread *self = tri_local.thread;
  if (!self || LIKELY(contains(self->stack, (uintptr_t)__builtin_frame_address(0)))) return false;
  if (!LOAD(&tri_stacks_are_hidden, RELAXED)) STORE(&tri_stacks_are_hidden, true, RELAXED);
  return true;
}
/* After that, if the frames may come to wait: finds out whether pauses will see them. */
void tri_stack_check_is_scanned(bool (*is_root)(struct span frames));

#endif

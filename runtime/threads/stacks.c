#include "threads/stacks.h"

#include "base/sanitizers.h"
#include "base/unwind.h"
#include "heap/cards.h"
#include "threads/pages.h"
#include "threads/register.h"
#include "threads/spans.h"
#include "threads/tls.h"

#include <errno.h>
#include <unistd.h>

/* How far a stack is taken to reach, if its other end is unknown and memory stays readable. */
#define REACH_UP (256 * KIB)
#define REACH_DOWN (8 * MIB)
enum { RED_ZONE = 128 };

/* A fiber that has waited through a whole pause is idle. Later pauses mark what it points at, but
 * do not hold that, so they scan none of it again. It dirties those objects' cards as it resumes,
 * which does as well wherever a card may go before its store. Its frames are still read each time,
 * since other threads may write to them with no barrier. */
struct fiber {
  struct span_node node;
  uintptr_t floor;   /* above any guard pages */
  uintptr_t left_at; /* zero unless it is suspended in tri_fiber_switch */
  uint64_t found_in; /* the first pause that found it so, or zero */
  bool is_idle, ends_no_tight_cell;
  bool running; /* in a pause: a thread was stopped on it */
};
static struct spans fibers = {.item_size = sizeof(struct fiber)}; /* guarded by the heap lock */

bool tri_stacks_are_hidden, tri_stacks_are_pushed;
static bool are_unscanned;

static struct fiber *overlapping(uintptr_t start, uintptr_t end) {
  struct fiber *fiber = tri_spans_above(&fibers, start);
  return fiber && fiber->node.span.start < end ? fiber : NULL;
}

static struct fiber *fiber_at(uintptr_t address) { return overlapping(address, address + 1); }
bool tri_is_in_fiber(uintptr_t address) { return fiber_at(address); }

static uintptr_t first_readable(uintptr_t start, uintptr_t end) {
  for (start = align_up(start, WORD); start < end && !tri_os_is_readable(start);)
    start = align_down(start, tri_os_page_size()) + tri_os_page_size();
  return MIN(start, end);
}

int tri_fiber_add(void *stack, size_t size) {
  struct span span = {(uintptr_t)stack, (uintptr_t)stack + size};
  if (span.end <= span.start || !tri_os_is_mapped(span.start, span.end)) return EINVAL;
  uintptr_t floor = first_readable(span.start, span.end);
  lock_heap();
  bool is_taken = overlapping(span.start, span.end);
  struct fiber *fiber = is_taken ? NULL : tri_spans_add(&fibers, span);
  if (fiber) fiber->floor = floor;
  unlock_heap();
  if (is_taken) return EEXIST;
  return fiber ? 0 : ENOMEM;
}

void tri_fiber_remove(void *stack) {
  lock_heap();
  struct fiber *fiber = fiber_at((uintptr_t)stack);
  if (fiber) tri_spans_remove(&fibers, fiber->node.span);
  unlock_heap();
}

/* The first thread's stack may have grown beyond the limit that it started with. */
static bool is_on_own_stack(const struct thread *thread, uintptr_t address) {
  return contains(thread->stack, address) ||
         (thread->stack_grows && address < thread->stack.start &&
          tri_os_is_mapped(thread->stack.start - 1, thread->stack.start) &&
          tri_os_is_mapped(address, thread->stack.end));
}

void tri_stack_keep_bottom_in(void **variable) {
  struct thread *self = current_thread();
  if (!*variable) *variable = stack_bottom(self);
  STORE(&self->bottom, variable, RELEASE);
}

/* The bottom that the program has set, unless that is on the thread's own stack; else 0. */
static uintptr_t replaced_bottom(const struct thread *thread) {
  uintptr_t bottom = (uintptr_t)stack_bottom(thread);
  return contains(thread->stack, bottom - 1) ? 0 : bottom;
}

static bool is_on_signal_stack(void) {
  stack_t alternate;
  return sigaltstack(NULL, &alternate) == 0 && alternate.ss_flags & SS_ONSTACK;
}

/* A fiber may set its bottom only once it has resumed, so that is no more than a guess. */
uintptr_t tri_stack_top(uintptr_t stack_pointer) {
  if (is_on_own_stack(tri_local.thread, stack_pointer)) return tri_local.thread->stack.end;
  if (is_on_signal_stack()) return stack_pointer;
  lock_heap();
  const struct fiber *fiber = fiber_at(stack_pointer);
  uintptr_t top = fiber ? fiber->node.span.end : 0;
  unlock_heap();
  struct cell cell;
  if (top) return top;
  if (find_cell(stack_pointer, &cell)) return cell.start + cell.size;
  uintptr_t bottom = replaced_bottom(tri_local.thread);
  struct span entered = tri_local.entered_stack;
  if (contains(entered, stack_pointer) && entered.end - stack_pointer < REACH_DOWN)
    top = entered.end;
  else
    top = stack_pointer < bottom ? bottom : stack_pointer + REACH_UP;
  return tri_os_readable_end(stack_pointer, top);
}

/* What a thread keeps about the frames of the stack that it runs on. */
struct chains {
  struct tri_frame *frames;
  struct _pthread_cleanup_buffer *protected_calls;
};

/* A fiber may resume on another thread, so this and the next find their thread-locals afresh. */
static NOINLINE struct chains exchange_chains(struct chains chains) {
  struct chains old = {tri_rt_frames, tri_exchange_protected(chains.protected_calls)};
  tri_rt_frames = chains.frames;
  return old;
}

static bool may_end_tight_cell(uintptr_t word) {
  return word % TRI_GRANULE == 0 && in_heap(word - 1) &&
         tri_spaces[tri_heap.blocks[block_of(word - 1)].space].tight;
}

/* An undeclared fiber may live in a frame of the thread's own stack, above frames that are still in
 * use, so there the lowest departure counts until it is resumed. */
static NOINLINE void note_switch(uintptr_t stack_pointer, bool leaving) {
  struct thread *self = current_thread();
  lock_heap();
  struct fiber *fiber = fiber_at(stack_pointer);
  if (fiber) {
    if (fiber->is_idle) tri_cards_dirty_targets(stack_pointer, fiber->node.span.end);
    fiber->left_at = leaving ? stack_pointer : 0;
    fiber->found_in = 0;
    fiber->is_idle = fiber->ends_no_tight_cell = false;
  } else if (!is_on_own_stack(self, stack_pointer)) {
    STORE(&tri_stacks_are_hidden, true, RELAXED);
  } else if (!self->left_at || stack_pointer <= self->left_at) {
    self->left_at = leaving ? stack_pointer : 0;
  }
  unlock_heap();
}

/* swapcontext makes up for the pauses that it has missed, and a signal stack does not wait. */
static bool needs_no_scan(uintptr_t here) {
  return contains(tri_local.entered_stack, here) || here < tri_local.handler_at;
}

/* The caller may be a callback that holds the heap's lock. Then a later call decides. */
void tri_stack_check_is_scanned(bool (*is_root)(struct span frames)) {
  static _Thread_local uintptr_t last_seen;
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (LOAD(&are_unscanned, RELAXED) || in_heap(here) || (here ^ last_seen) < 4 * KIB ||
      needs_no_scan(here) || pthread_mutex_trylock(&tri_heap.lock) != 0)
    return;
  int saved = errno;
  last_seen = here;
  if (!fiber_at(here) && !is_root((struct span){here, here + 64 * KIB}) &&
      !is_on_own_stack(tri_local.thread, here) && !is_on_signal_stack())
    STORE(&are_unscanned, true, RELAXED);
  unlock_heap();
  errno = saved;
}

bool tri_stacks_are_lost(void) { return LOAD(&are_unscanned, RELAXED) && !tri_stacks_are_pushed; }

bool tri_stack_leave_bare(void) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (is_on_own_stack(current_thread(), here)) return false;
  struct chains chains = exchange_chains((struct chains){0});
  exchange_chains(chains);
  lock_heap();
  bool is_bare = !fiber_at(here) && !chains.frames && !chains.protected_calls;
  unlock_heap();
  if (is_bare) STORE(&tri_stacks_are_hidden, true, RELAXED);
  return is_bare;
}

void tri_fiber_switch(void (*swap)(void *), void *argument) {
  struct registers registers;
  uintptr_t stack_pointer = tri_os_save_registers(&registers);
  struct chains chains = exchange_chains((struct chains){0});
  note_switch(stack_pointer, true);
  swap(argument);
  note_switch(stack_pointer, false);
  exchange_chains(chains);
  HOLD(&registers);
}

/* ---- In a pause */

static span_visitor *visitor;
static const struct thread *owner; /* of the stack being visited; null if any thread may be */

/* ASan keeps locals in frames of its own, which the real frames point at. */
static void visit_fake_frames(void *fake_stack, uintptr_t start, uintptr_t end) {
  void *low, *high, *last = NULL;
  for (uintptr_t slot = align_up(start, WORD); fake_stack && slot + WORD <= end; slot += WORD)
    if (__asan_addr_is_in_fake_stack(fake_stack, (void *)load_word(slot), &low, &high) &&
        low != last)
      visitor((uintptr_t)(last = low), (uintptr_t)high);
}

static void visit(uintptr_t start, uintptr_t end) {
  visitor(start, end);
  if (LIKELY(!__asan_addr_is_in_fake_stack)) return;
  if (owner) visit_fake_frames(owner->fake_stack, start, end);
  for (const struct thread *thread = tri_threads; thread && !owner; thread = thread->next)
    if (!is_gone(thread)) visit_fake_frames(thread->fake_stack, start, end);
}

/* Scans from `start` up, leaving out what the records of precise frames exclude. A record that is
 * not above the interrupted frame's stack pointer may miss a result that has just been returned. */
static void visit_frames(const struct thread *thread, uintptr_t start, uintptr_t end) {
  for (const struct tri_frame *frame = *thread->frames; frame; frame = frame->caller) {
    uintptr_t record = (uintptr_t)frame, slots = record + sizeof *frame;
    if (record < start || slots > end || frame->low < start || frame->high > end) break;
    if (record < frame->low || slots > frame->high || frame->size > frame->high - slots) break;
    if (frame->low <= thread->running_at) continue;
    visit(start, frame->low);
    visit(slots, slots + frame->size);
    start = frame->high;
  }
  tri_visit_thread_memory(thread, start, end, visit);
}

static uintptr_t lowest_mapped(uintptr_t end, size_t most) {
  uintptr_t low = align_down(end - 1, tri_os_page_size());
  for (size_t step = most / 2; step >= tri_os_page_size(); step /= 2)
    if (step < low && tri_os_is_mapped(low - step, low)) low -= step;
  return low;
}

/* The program may have put guard pages of its own anywhere. */
static void visit_readable(uintptr_t start, uintptr_t end) {
  while ((start = first_readable(start, end)) < end) {
    uintptr_t stop = tri_os_readable_end(start, end);
    visit(start, stop);
    start = stop;
  }
}

static void visit_touched(uintptr_t start, uintptr_t end) {
  tri_pages_visit_touched(start, end, visit_readable);
}

/* For a thread that has left its own stack at some unknown depth. */
static void visit_own_stack_whole(const struct thread *thread) {
  struct span stack = thread->stack;
  if (thread->stack_grows) stack.start = lowest_mapped(stack.end, 64 * GIB);
  tri_visit_thread_memory(thread, stack.start, stack.end, visit_touched);
}

/* glibc puts a thread's static thread-locals at the top of its own stack. */
static void visit_own_stack_top(const struct thread *thread) {
  uintptr_t locals = (uintptr_t)thread->thread_pointer;
  if (!contains(thread->stack, locals)) return;
  uintptr_t start = MAX(thread->stack.start, locals - tri_os_static_tls_size());
  tri_visit_thread_memory(thread, start, thread->stack.end, visit);
}

/* A thread may be between setting its bottom and switching, so nothing is taken to be readable. */
static uintptr_t guess_end(const struct thread *thread, uintptr_t at) {
  static bool has_warned;
  uintptr_t bottom = replaced_bottom(thread);
  if (!bottom && tri_config.options.verify && !has_warned) {
    has_warned = true;
    tri_warn("thread %d runs on an unknown stack, at %#lx: declare it with tri_fiber_add",
             thread->id, at);
  }
  return tri_os_readable_end(at, at < bottom ? bottom : at + REACH_UP);
}

static void visit_running_at(const struct thread *thread, uintptr_t at) {
  uintptr_t left_at = thread->left_at;
  struct fiber *fiber = fiber_at(at);
  if (!fiber && is_on_own_stack(thread, at)) {
    visit_frames(thread, left_at ? MIN(left_at, at) : at, thread->stack.end);
    return;
  }
  if (left_at)
    tri_visit_thread_memory(thread, left_at, thread->stack.end, visit);
  else if (replaced_bottom(thread))
    visit_own_stack_top(thread);
  else
    visit_own_stack_whole(thread);
  owner = NULL;
  if (fiber) fiber->running = true;
  if (!fiber) STORE(&tri_stacks_are_hidden, true, RELAXED);
  visit_frames(thread, at, fiber ? fiber->node.span.end : guess_end(thread, at));
}

static void visit_thread(const struct thread *thread) {
  uintptr_t at = thread->stopped_at, interrupted = thread->running_at;
  owner = thread;
  if (LIKELY(!contains(thread->signal_stack, at))) {
    visit_running_at(thread, at);
    return;
  }
  visit(at, thread->signal_stack.end);
  if (interrupted && !contains(thread->signal_stack, interrupted)) {
    visit_running_at(thread, first_readable(interrupted - RED_ZONE, interrupted));
    return;
  }
  /* One of the program's handlers runs there, and only that knows where the thread came from. */
  visit_own_stack_whole(thread);
  uintptr_t bottom = replaced_bottom(thread);
  if (bottom) visit_touched(lowest_mapped(bottom, REACH_DOWN), bottom);
}

static bool is_idle(struct fiber *fiber) {
  if (!fiber->found_in) fiber->found_in = *pause_count();
  bool cards_go_first = tri_config.short_copy;
  fiber->is_idle = cards_go_first && !is_sanitized() && fiber->found_in != *pause_count();
  return fiber->is_idle;
}

/* Only from a stack does a pointer past the end keep a tight cell alive. The program promises to
 * store no such pointer, so none can appear while the fiber waits. */
static void visit_idle(struct fiber *fiber, span_visitor *visit_root) {
  uintptr_t end = fiber->node.span.end;
  visit_root(fiber->left_at, end);
  if (fiber->ends_no_tight_cell) return;
  fiber->ends_no_tight_cell = true;
  for (uintptr_t slot = fiber->left_at; slot + WORD <= end; slot += WORD) {
    if (!may_end_tight_cell(load_word(slot))) continue;
    fiber->ends_no_tight_cell = false;
    visitor(slot, slot + WORD);
  }
}

static void visit_fiber(struct fiber *fiber, span_visitor *visit_root) {
  const struct span *span = &fiber->node.span;
  visit_root((uintptr_t)&span->start, (uintptr_t)&span->end); /* it may be a collected object */
  if (fiber->running)
    fiber->running = false;
  else if (!fiber->left_at)
    tri_pages_visit_touched(fiber->floor, span->end, visit);
  else if (is_idle(fiber))
    visit_idle(fiber, visit_root);
  else
    visit(fiber->left_at, span->end);
}

void tri_stacks_visit(span_visitor *visit_stack, span_visitor *visit_root) {
  visitor = visit_stack;
  for (const struct thread *thread = tri_threads; thread; thread = thread->next)
    if (!is_gone(thread)) visit_thread(thread);
  owner = NULL;
  FOR_EACH (struct fiber, fiber, &fibers.items) visit_fiber(fiber, visit_root);
  tri_pages_close();
}

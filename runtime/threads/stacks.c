#include "threads/stacks.h"

#include "threads/register.h"
#include "threads/tls.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define UNKNOWN_STACK_SIZE (256 * KIB)

struct fiber {
  uintptr_t start, end;
  uintptr_t floor;   /* above any guard pages */
  uintptr_t left_at; /* zero unless it is suspended in tri_fiber_switch */
  bool running;      /* in a pause: a thread was stopped on it */
};
static struct vector fibers; /* sorted; guarded by the heap lock */

/* The place of the first fiber that ends above `address`. */
static size_t search(uintptr_t address) {
  size_t low = 0, high = COUNT(struct fiber, &fibers);
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (ITEMS(struct fiber, &fibers)[middle].end > address)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

static struct fiber *overlapping(uintptr_t start, uintptr_t end) {
  size_t place = search(start);
  if (place == COUNT(struct fiber, &fibers)) return NULL;
  struct fiber *fiber = &ITEMS(struct fiber, &fibers)[place];
  return fiber->start < end ? fiber : NULL;
}

static struct fiber *fiber_at(uintptr_t address) { return overlapping(address, address + 1); }
bool tri_is_in_fiber(uintptr_t address) { return fiber_at(address); }

int tri_fiber_add(void *stack, size_t size) {
  struct fiber fiber = {.start = (uintptr_t)stack, .end = (uintptr_t)stack + size};
  fiber.floor = align_up(fiber.start, WORD);
  if (fiber.end <= fiber.start || !tri_os_is_mapped(fiber.start, fiber.end)) return EINVAL;
  while (fiber.floor < fiber.end && !tri_os_is_readable(fiber.floor))
    fiber.floor = align_down(fiber.floor, tri_os_page_size()) + tri_os_page_size();
  lock_heap();
  int error = overlapping(fiber.start, fiber.end) ? EEXIST : 0;
  if (!error && !tri_vector_try_reserve(&fibers, fibers.size + sizeof fiber)) error = ENOMEM;
  if (!error) {
    struct fiber *place = ITEMS(struct fiber, &fibers) + search(fiber.start);
    struct fiber *end = vector_extend(&fibers, sizeof fiber);
    memmove(place + 1, place, (size_t)(end - place) * sizeof fiber);
    *place = fiber;
  }
  unlock_heap();
  return error;
}

void tri_fiber_remove(void *stack) {
  lock_heap();
  struct fiber *fiber = fiber_at((uintptr_t)stack);
  if (fiber) {
    fibers.size -= sizeof *fiber;
    memmove(fiber, fiber + 1, (size_t)(fibers.data + fibers.size - (char *)fiber));
  }
  unlock_heap();
}

/* The first thread's stack may have grown beyond the limit that it started with. */
static bool is_on_own_stack(const struct thread *thread, uintptr_t address) {
  return contains(thread->stack, address) ||
         (address < thread->stack.start && thread->id == getpid() &&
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

uintptr_t tri_stack_top(uintptr_t stack_pointer) {
  if (is_on_own_stack(tri_local.thread, stack_pointer)) return tri_local.thread->stack.end;
  uintptr_t bottom = replaced_bottom(tri_local.thread);
  if (stack_pointer < bottom) return is_on_signal_stack() ? stack_pointer : bottom;
  if (pthread_mutex_trylock(&tri_heap.lock) != 0) {
    if (is_on_signal_stack()) return stack_pointer;
    lock_heap();
  }
  const struct fiber *fiber = fiber_at(stack_pointer);
  uintptr_t top = fiber ? fiber->end : stack_pointer;
  unlock_heap();
  return top;
}

/* A fiber may resume on another thread, so each of these finds its thread-locals afresh. */
static NOINLINE struct tri_frame *exchange_frames(struct tri_frame *frames) {
  struct tri_frame *old = tri_rt_frames;
  tri_rt_frames = frames;
  return old;
}

/* An undeclared fiber may live in a frame of the thread's own stack, above frames that are still in
 * use, so there the lowest departure counts until it is resumed. */
static NOINLINE void note_switch(uintptr_t stack_pointer, bool leaving) {
  struct thread *self = current_thread();
  lock_heap();
  struct fiber *fiber = fiber_at(stack_pointer);
  if (fiber)
    fiber->left_at = leaving ? stack_pointer : 0;
  else if (is_on_own_stack(self, stack_pointer) &&
           (!self->left_at || stack_pointer <= self->left_at))
    self->left_at = leaving ? stack_pointer : 0;
  unlock_heap();
}

void tri_fiber_switch(void (*swap)(void *), void *argument) {
  struct registers registers;
  uintptr_t stack_pointer = tri_os_save_registers(&registers);
  struct tri_frame *frames = exchange_frames(NULL);
  note_switch(stack_pointer, true);
  swap(argument);
  note_switch(stack_pointer, false);
  exchange_frames(frames);
  HOLD(&registers);
}

/* Scans from `start` up, leaving out what the records of precise frames exclude. A record that is
 * not above the interrupted frame's stack pointer may miss a result that has just been returned. */
static void visit_frames(const struct thread *thread, uintptr_t start, uintptr_t end,
                         span_visitor *visit) {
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

static uintptr_t lowest_mapped(struct span stack) {
  uintptr_t low = align_up(stack.start, tri_os_page_size());
  for (size_t step = 128 * MIB; step >= tri_os_page_size(); step /= 2)
    while (low + step < stack.end && !tri_os_is_mapped(low + step - 1, stack.end)) low += step;
  return tri_os_is_mapped(stack.start, stack.end) ? stack.start : low;
}

/* A thread may be between setting its bottom and switching, so nothing is taken to be readable. */
static uintptr_t guess_end(const struct thread *thread, uintptr_t at) {
  static bool has_warned;
  uintptr_t bottom = replaced_bottom(thread);
  if (!bottom && !LOAD(thread->bottom, RELAXED) && tri_config.options.verify && !has_warned) {
    has_warned = true;
    tri_warn("thread %d runs on an unknown stack, at %#lx: declare it with tri_fiber_add",
             thread->id, at);
  }
  return tri_os_readable_end(at, at < bottom ? bottom : at + UNKNOWN_STACK_SIZE);
}

static void visit_thread(const struct thread *thread, span_visitor *visit) {
  uintptr_t at = thread->stopped_at, left_at = LOAD(&thread->left_at, RELAXED);
  struct fiber *fiber = fiber_at(at);
  if (contains(thread->signal_stack, at)) {
    visit(at, thread->signal_stack.end);
  } else if (fiber) {
    fiber->running = true;
    visit_frames(thread, at, fiber->end, visit);
  } else if (!is_on_own_stack(thread, at)) {
    visit_frames(thread, at, guess_end(thread, at), visit);
  } else {
    visit_frames(thread, left_at ? MIN(left_at, at) : at, thread->stack.end, visit);
    return;
  }
  uintptr_t start = left_at, locals = (uintptr_t)thread->thread_pointer;
  if (!start && replaced_bottom(thread) && !contains(thread->signal_stack, at)) {
    if (!contains(thread->stack, locals)) return;
    start = MAX(thread->stack.start, locals - tri_os_static_tls_size());
  }
  if (!start) start = lowest_mapped(thread->stack);
  tri_visit_thread_memory(thread, start, thread->stack.end, visit);
}

void tri_stacks_visit(span_visitor *visit) {
  for (const struct thread *thread = tri_threads; thread; thread = thread->next)
    if (!is_gone(thread)) visit_thread(thread, visit);
  FOR_EACH (struct fiber, fiber, &fibers) {
    /* The stack may be a collected object. */
    visit((uintptr_t)&fiber->start, (uintptr_t)&fiber->end);
    if (!fiber->running) visit(fiber->left_at ? fiber->left_at : fiber->floor, fiber->end);
    fiber->running = false;
  }
}

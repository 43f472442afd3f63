#include "threads/register.h"

#include "base/sanitizers.h"
#include "heap/cards.h"
#include "threads/tls.h"

#include <limits.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/resource.h>
#include <unistd.h>

static pthread_key_t exit_key;

/* The kernel's random bytes lie above argv and environ, which a program may overwrite. Asking glibc
 * about the first thread would need /proc. */
static uintptr_t first_stack_end(void) { return align_down(getauxval(AT_RANDOM), WORD); }

struct span tri_find_stack(void) {
  uintptr_t top = first_stack_end();
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (gettid() == getpid() && here < top && tri_os_is_mapped(here, top)) {
    struct rlimit limit = {8 * MIB, 0};
    getrlimit(RLIMIT_STACK, &limit);
    return (struct span){MIN(here, top - MIN(limit.rlim_cur, 128 * MIB)), top};
  }
  pthread_attr_t attributes;
  void *start;
  size_t size;
  int error = pthread_getattr_np(pthread_self(), &attributes);
  if (error) tri_abort("cannot find a thread's stack: %s", strerror(error));
  pthread_attr_getstack(&attributes, &start, &size);
  pthread_attr_destroy(&attributes);
  return (struct span){(uintptr_t)start, (uintptr_t)start + size};
}

static void forget(struct thread *thread) {
  *thread->link = thread->next;
  if (thread->next) thread->next->link = thread->link;
  tri_allocator_remove(&thread->allocator);
  tri_vector_free(&thread->specific);
  tri_os_recycle(thread, sizeof *thread);
}

void tri_thread_unregister(void) {
  struct thread *self = tri_local.thread;
  if (!self) return;
  pthread_setspecific(exit_key, NULL);
  lock_heap();
  tri_local.thread = NULL;
  forget(self);
  memset(tri_rt_runs, 0, sizeof tri_rt_runs);
  tri_rt_lanes.size = 0;
  unlock_heap();
}

/* Other keys' destructors may use references, so this asks to be called until the last round. A
 * sanitizer forgets the thread in that round, so it is then one sooner. */
static void on_exit_round(void *thread) {
  tri_rt_frames = NULL;
  stop_postponing(); /* it may have been cancelled asynchronously */
  unsigned rounds = PTHREAD_DESTRUCTOR_ITERATIONS - is_sanitized();
  if (++tri_local.thread->exit_rounds < rounds) {
    pthread_setspecific(exit_key, thread);
    return;
  }
  tri_mask_signals(); /* from here on, no pause would see a handler's references */
  tri_thread_unregister();
}

static void create_exit_key(void) {
  if (pthread_key_create(&exit_key, on_exit_round)) tri_refuse("no pthread key is left");
}

/* The pauses that it has missed did not hold what its frames point at, though their code may have
 * marked a card before them, and takes that to be gray still. */
static NOINLINE void make_frames_gray(struct span stack) {
  struct registers registers;
  uintptr_t low = tri_os_save_registers(&registers);
  if (contains(stack, low)) tri_cards_dirty_targets(low, stack.end);
}

void tri_thread_attach(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  if (tri_local.thread) return;
  tri_config_start();
  tri_os_static_tls_size();
  pthread_once(&once, create_exit_key);
  struct thread *self = tri_os_map(sizeof *self);
  self->id = gettid();
  self->stack = tri_find_stack();
  self->stack_grows = self->stack.end == first_stack_end();
  if (__asan_get_current_fake_stack) self->fake_stack = __asan_get_current_fake_stack();
  self->bottom = &self->own_bottom;
  self->thread_pointer = __builtin_thread_pointer();
  if (!contains(self->stack, (uintptr_t)self->thread_pointer))
    self->static_tls = tri_static_tls((uintptr_t)self->thread_pointer);
  self->allocator.runs = tri_rt_runs;
  self->frames = &tri_rt_frames;
  pthread_setspecific(exit_key, self);
  tri_accept_stops();
  lock_heap();
  tri_allocator_add(&self->allocator);
  self->next = tri_threads;
  self->link = &tri_threads;
  if (tri_threads) tri_threads->link = &self->next;
  tri_threads = tri_local.thread = self;
  unlock_heap();
  make_frames_gray(self->stack);
}

void tri_threads_keep_only_self(void) {
  for (struct thread *thread = tri_threads, *next; thread; thread = next) {
    next = thread->next;
    if (thread != tri_local.thread) forget(thread);
  }
  if (tri_local.thread) tri_local.thread->id = gettid();
}

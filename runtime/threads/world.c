/* Every change of a thread's state is at least acquire-release and pairs with the other side's, so
 * a pause sees all that a thread did, and the thread all that the pause did. */
#include "threads/world.h"

#include "base/sanitizers.h"

#include <errno.h>
#include <sched.h>
#include <unistd.h>

#define SPIN (1000 * MICROSECOND) /* a whole ordinary pause */
/* How long an attempt to stop the world waits for the next answer. It doubles with each attempt. */
#define LEAST_PATIENCE (2000 * MICROSECOND)
#define MOST_PATIENCE (50000 * MICROSECOND)
enum { ATTEMPTS_TO_CHANGE_SIGNAL = 14, ATTEMPTS_TO_COMPLAIN = 54 }; /* about 1 and 5 seconds */

static uint32_t awaited;  /* threads that are STOPPING */
static uint32_t invited;  /* roughly, those that are INVITED */
static uint32_t resumed;  /* counts pauses */
static uint32_t sleepers; /* threads that may be waiting on `resumed` */
static unsigned attempts; /* that have failed since the last pause */
/* Every running thread has a processor. Then they spin: a sleeper wakes late, and often on the
 * processor of the thread that woke it. */
static bool spinning;

bool (*tri_world_while_stopped)(void);
bool tri_world_is_spinning(void) { return LOAD(&spinning, RELAXED); }

/* With a timeout, it may return early. */
static void wait_while(struct thread *self, enum thread_state state, uint64_t timeout) {
  for (uint64_t end = tri_os_now() + SPIN; LOAD(&spinning, RELAXED) && tri_os_now() < end;) {
    if (LOAD(&self->state, ACQUIRE) != state) return;
    bool (*help)(void) = LOAD(&tri_world_while_stopped, RELAXED);
    if (help && state == STOPPED && help()) end = tri_os_now() + SPIN;
  }
  FETCH_ADD(&sleepers, 1, SEQ_CST);
  do {
    uint32_t seen = LOAD(&resumed, SEQ_CST);
    if (LOAD(&self->state, ACQUIRE) != state) break;
    tri_os_wait(&resumed, seen, timeout);
  } while (timeout == FOREVER);
  FETCH_ADD(&sleepers, -1, RELAXED);
}

static void count_down(uint32_t *count) {
  if (FETCH_ADD(count, -1, ACQ_REL) == 1) tri_os_wake(count);
}

static struct span span_if_within(stack_t stack, uintptr_t address) {
  struct span span = {(uintptr_t)stack.ss_sp, (uintptr_t)stack.ss_sp + stack.ss_size};
  return contains(span, address) ? span : (struct span){0};
}

/* The signal stack that the caller runs on, if any. Only in a handler is it worth asking. */
static struct span signal_stack_at(uintptr_t stack_pointer) {
  stack_t alternate = {0};
  if (LIKELY(stack_pointer >= tri_local.handler_at)) return (struct span){0};
  sigaltstack(NULL, &alternate);
  struct span span = span_if_within(alternate, stack_pointer);
  if (!span.end) tri_local.handler_at = 0; /* a longjmp may have left it behind */
  return span;
}

/* An invited thread cannot wait for long: it may hold a lock that the next attempt needs. */
static void answer(struct thread *self, uint32_t state) {
  while ((state == STOPPING || state == INVITED) &&
         !CAS(&self->state, &state, state == STOPPING ? STOPPED : WAITING, ACQ_REL)) {
  }
  if (state == STOPPING) count_down(&awaited);
  if (state == INVITED) {
    count_down(&invited);
    wait_while(self, WAITING, 2 * MOST_PATIENCE);
    CAS(&self->state, &(uint32_t){WAITING}, RUNNING, ACQ_REL);
  }
  wait_while(self, STOPPED, FOREVER);
}

/* The kernel has saved every register, vectors too, between this frame and the red zone. TSan calls
 * a handler later, from inside a call, with a stale copy of the context. */
static void on_stop_signal(int number, siginfo_t *info, void *argument) {
  const ucontext_t *context = argument;
  struct thread *self = tri_local.thread;
  uint32_t state = self ? LOAD(&self->state, ACQUIRE) : GONE;
  (void)info;
  if (number != tri_stop_signal() || (state != STOPPING && state != INVITED)) return;
  tri_local.stop_postponed = tri_local.postponing ? number : 0;
  if (tri_local.postponing) return;
  struct registers registers;
  self->stopped_at = tri_os_save_registers(&registers);
  self->running_at = is_under_tsan() ? 0 : context_stack_pointer(context);
  self->signal_stack = span_if_within(context->uc_stack, self->stopped_at);
  tsan_release(self);
  answer(self, state);
  tsan_acquire(self);
  HOLD(&registers);
}

static uint32_t state_in_pause(uint32_t state) {
  if (state == PARKED) return PARKED_HELD;
  return state == WAITING ? STOPPED : STOPPING;
}

/* True if the thread needs a signal. */
static bool ask_to_stop(struct thread *thread) {
  uint32_t state = LOAD(&thread->state, ACQUIRE);
  while (state != GONE && !CAS(&thread->state, &state, state_in_pause(state), ACQ_REL)) {
  }
  if (state == PARKED) {
    thread->stopped_at = thread->parked_at;
    thread->signal_stack = thread->parked_on;
    thread->running_at = 0;
  }
  return state == RUNNING || state == INVITED;
}

static void signal_thread(struct thread *thread, pid_t process, int number) {
  FETCH_ADD(&awaited, 1, ACQ_REL);
  if (tgkill(process, thread->id, number) == 0 || errno != ESRCH) return;
  /* It registered again in its last destructor, or left without running any. */
  thread->allocator.runs = NULL;
  STORE(&thread->state, GONE, RELEASE);
  FETCH_ADD(&awaited, -1, ACQ_REL);
}

static uint64_t patience(void) { return MIN(LEAST_PATIENCE << MIN(attempts, 8), MOST_PATIENCE); }

/* False if the count stays above zero, and the same, for too long. */
static bool await_zero(uint32_t *counter) {
  uint64_t start = tri_os_now(), changed_at = start;
  for (uint32_t count, last = 0; (int32_t)(count = LOAD(counter, ACQUIRE)) > 0; last = count) {
    uint64_t now = tri_os_now();
    if (count != last) changed_at = now;
    if (now - changed_at >= patience()) return false;
    if (now - start >= SPIN / 8 || !spinning) tri_os_wait(counter, count, patience());
  }
  return true;
}

static void withdraw(void) {
  STORE(&invited, 0, RELAXED);
  attempts++;
  for (struct thread *thread = tri_threads; thread; thread = thread->next) {
    if (!CAS(&thread->state, &(uint32_t){STOPPING}, INVITED, ACQ_REL)) continue;
    FETCH_ADD(&awaited, -1, ACQ_REL);
    FETCH_ADD(&invited, 1, ACQ_REL);
    if (attempts == ATTEMPTS_TO_COMPLAIN)
      tri_warn("still waiting for thread %d to stop: has code that the pass never saw blocked "
               "signal %d?",
               thread->id, tri_stop_signal());
  }
  if (attempts == ATTEMPTS_TO_CHANGE_SIGNAL) tri_stop_signal_settle();
  tri_world_resume();
}

bool tri_world_stop(uintptr_t stack_pointer) {
  struct thread *self = tri_local.thread;
  self->stopped_at = stack_pointer;
  self->running_at = 0;
  self->signal_stack = signal_stack_at(stack_pointer);
  unsigned running = 0;
  for (struct thread *thread = tri_threads; thread; thread = thread->next)
    running += LOAD(&thread->state, RELAXED) == RUNNING;
  STORE(&spinning, running > 1 && running <= tri_config.processors, RELAXED);
  if (tri_threads == self && !self->next) return true;
  int number = 0;
  pid_t process = getpid();
  for (struct thread *thread = tri_threads; thread; thread = thread->next) {
    if (thread == self || !ask_to_stop(thread)) continue;
    if (!number) number = tri_stop_signal_claim(on_stop_signal);
    signal_thread(thread, process, number);
  }
  if (!await_zero(&awaited)) {
    withdraw();
    return false;
  }
  attempts = 0;
  for (struct thread *thread = tri_threads; thread && is_under_tsan(); thread = thread->next)
    tsan_acquire(thread);
  return true;
}

void tri_world_await_stragglers(void) { await_zero(&invited); }

void tri_world_resume(void) {
  for (struct thread *thread = tri_threads; thread; thread = thread->next) {
    uint32_t state = LOAD(&thread->state, ACQUIRE);
    tsan_release(thread);
    if (state == STOPPED) STORE(&thread->state, RUNNING, RELEASE);
    if (state == PARKED_HELD) STORE(&thread->state, PARKED, RELEASE);
  }
  /* Against wait_while: either this sees the sleeper, or the sleeper sees the new count. */
  FETCH_ADD(&resumed, 1, SEQ_CST);
  if (LOAD(&sleepers, SEQ_CST)) tri_os_wake(&resumed);
}

/* A stop signal that is on its way must land before the blocking call, not in it, even if code that
 * the pass never saw has blocked it. The mask is restored through libc, where TSan delivers. A
 * child of vfork shares its parent's state, and the parent cannot answer until the child is done.
 */
void tri_park_again(void) {
  struct thread *self = tri_local.thread;
  if (!self || tri_local.postponing) return;
  tsan_release(self);
  for (uint32_t state = RUNNING; !CAS(&self->state, &state, PARKED, ACQ_REL); state = RUNNING) {
    if (gettid() != self->id) return;
    sigset_t mask = {{tri_accept_stops()}};
    sched_yield();
    msan_written(&mask, sizeof mask);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
  }
}

static void park(uintptr_t stack_pointer) {
  struct thread *self = tri_local.thread;
  if (!self) return;
  self->parked_at = stack_pointer;
  self->parked_on = signal_stack_at(stack_pointer);
  tri_park_again();
}

bool tri_unpark_if_parked(void) {
  struct thread *self = tri_local.thread;
  if (!self) return false;
  for (uint32_t state = PARKED; !CAS(&self->state, &state, RUNNING, ACQ_REL); state = PARKED) {
    if (state != PARKED_HELD) return false;
    wait_while(self, PARKED_HELD, FOREVER);
  }
  tsan_acquire(self);
  return true;
}

static void unpark(void *argument) {
  const struct parking *parking = argument;
  struct thread *self = tri_local.thread;
  if (!self) return;
  tri_unpark_if_parked();
  self->parked_at = parking->outer_at;
  self->parked_on = parking->outer_on;
}

/* A parking that does not lie in a caller's frame was left by some means that runs no clean-up. */
void tri_parking_begin(struct parking *parking, uintptr_t stack_pointer) {
  struct thread *self = tri_local.thread;
  parking->outer_at = self ? self->parked_at : 0;
  parking->outer_on = self ? self->parked_on : (struct span){0};
  parking->was_parked = tri_unpark_if_parked() && stack_pointer < parking->outer_at;
  _pthread_cleanup_push(&parking->cleanup, unpark, parking);
  park(stack_pointer);
}

void tri_parking_end(struct parking *parking) {
  unpark(parking);
  _pthread_cleanup_pop(&parking->cleanup, false);
}

struct blocking_call {
  void *(*function)(void *);
  void *value;
};

static void call_parked(void *argument) {
  struct blocking_call *call = argument;
  PARKED_DO(call->value = call->function(call->value));
}

static void do_nothing(void *unused) { (void)unused; }

/* The protection is there so that an exception, too, runs the parking's clean-up. */
void *tri_call_parked(void *(*blocking)(void *), void *argument) {
  struct blocking_call call = {blocking, argument};
  tri_protect(call_parked, do_nothing, &call);
  return call.value;
}

void *tri_unblocking(void *(*function)(void *), void *argument) {
  bool was_parked = tri_unpark_if_parked();
  void *result = function(argument);
  if (was_parked) tri_park_again();
  return result;
}

/* Every change of a thread's state is at least acquire-release and
 * pairs with the other side's, so a pause sees all that a thread did, and the thread all that the
 * pause did. */
#include "threads/world.h"

#include <sched.h>
#include <unistd.h>

#define PATIENCE (5000000 * MICROSECOND)
#define SPIN (1000 * MICROSECOND) /* a whole ordinary pause */

static uint32_t awaited;  /* signalled threads that have not stopped yet */
static uint32_t resumed;  /* counts pauses */
static uint32_t sleepers; /* threads that may be waiting on `resumed` */
/* Every running thread has a processor. Then they spin: a sleeper wakes late, and often on the
 * processor of the thread that woke it. */
static bool spinning;

static void wait_while(struct thread *self, enum thread_state state) {
  for (uint64_t end = tri_os_now() + SPIN; LOAD(&spinning, RELAXED) && tri_os_now() < end;)
    if (LOAD(&self->state, ACQUIRE) != state) return;
  FETCH_ADD(&sleepers, 1, SEQ_CST);
  for (;;) {
    uint32_t seen = LOAD(&resumed, SEQ_CST);
    if (LOAD(&self->state, ACQUIRE) != state) break;
    tri_os_wait(&resumed, seen, FOREVER);
  }
  FETCH_ADD(&sleepers, -1, RELAXED);
}

static void note_position(struct thread *self, uintptr_t stack_pointer, const ucontext_t *context) {
  stack_t alternate = context ? context->uc_stack : (stack_t){0};
  if (!context && (self->left_at || !contains(self->stack, stack_pointer)))
    sigaltstack(NULL, &alternate);
  struct span span = {(uintptr_t)alternate.ss_sp, (uintptr_t)alternate.ss_sp + alternate.ss_size};
  self->signal_stack = contains(span, stack_pointer) ? span : (struct span){0};
  self->running_at = context ? context_stack_pointer(context) : 0;
  self->stopped_at = stack_pointer;
}

/* The kernel has saved every register, vectors too, between this frame and the red zone. */
bool tri_world_on_signal(const siginfo_t *info, const ucontext_t *context) {
  struct thread *self = tri_local.thread;
  if (!self || LOAD(&self->state, ACQUIRE) != STOPPING) return false;
  if (tri_local.postponing) {
    tri_local.stop_postponed = true;
  } else {
    tri_local.stop_postponed = false;
    note_position(self, (uintptr_t)__builtin_frame_address(0), context);
    STORE(&self->state, STOPPED, RELEASE);
    if (FETCH_ADD(&awaited, -1, ACQ_REL) == 1) tri_os_wake(&awaited);
    wait_while(self, STOPPED);
  }
  return info->si_code == SI_TKILL;
}

static void give_up_on(struct thread *thread) {
  thread->allocator.runs = NULL;
  STORE(&thread->state, GONE, RELEASE);
}

static void ask_to_stop(struct thread *thread, pid_t process) {
  uint32_t state = LOAD(&thread->state, ACQUIRE);
  while (state != GONE &&
         !CAS(&thread->state, &state, state == PARKED ? PARKED_HELD : STOPPING, ACQ_REL)) {
  }
  if (state == PARKED) {
    thread->stopped_at = thread->parked_at;
    thread->running_at = 0;
  }
  if (state != RUNNING) return;
  FETCH_ADD(&awaited, 1, ACQ_REL);
  if (tgkill(process, thread->id, STOP_SIGNAL) == 0) return;
  /* It registered again in its last destructor, or left without running any. */
  give_up_on(thread);
  FETCH_ADD(&awaited, -1, ACQ_REL);
}

static void chase_stragglers(bool complain) {
  for (struct thread *thread = tri_threads; thread; thread = thread->next) {
    if (LOAD(&thread->state, ACQUIRE) != STOPPING) continue;
    if (tgkill(getpid(), thread->id, 0) != 0) {
      give_up_on(thread);
      FETCH_ADD(&awaited, -1, ACQ_REL);
    } else if (complain) {
      tri_warn("still waiting for thread %d to stop: has code that the pass never saw blocked or "
               "taken over SIGURG?",
               thread->id);
    }
  }
}

static void await_stops(void) {
  uint64_t start = tri_os_now(), complain_at = start + PATIENCE;
  for (uint32_t count; (count = LOAD(&awaited, ACQUIRE));) {
    uint64_t now = tri_os_now();
    if (now - start < SPIN / 8 && spinning) continue;
    if (now - start > PATIENCE / 100) chase_stragglers(now > complain_at);
    if (now > complain_at) complain_at = FOREVER;
    tri_os_wait(&awaited, count, PATIENCE / 100);
  }
}

void tri_world_stop(uintptr_t stack_pointer) {
  struct thread *self = tri_local.thread;
  note_position(self, stack_pointer, NULL);
  if (tri_threads == self && !self->next) return;
  pid_t process = getpid();
  unsigned running = 0;
  for (struct thread *thread = tri_threads; thread; thread = thread->next)
    running += LOAD(&thread->state, RELAXED) == RUNNING;
  STORE(&spinning, running > 1 && running <= tri_config.processors, RELAXED);
  for (struct thread *thread = tri_threads; thread; thread = thread->next)
    if (thread != self) ask_to_stop(thread, process);
  await_stops();
}

void tri_world_resume(void) {
  for (struct thread *thread = tri_threads; thread; thread = thread->next) {
    uint32_t state = LOAD(&thread->state, ACQUIRE);
    if (state == STOPPED) STORE(&thread->state, RUNNING, RELEASE);
    if (state == PARKED_HELD) STORE(&thread->state, PARKED, RELEASE);
  }
  /* Against wait_while: either this sees the sleeper, or the sleeper sees the new count. */
  FETCH_ADD(&resumed, 1, SEQ_CST);
  if (LOAD(&sleepers, SEQ_CST)) tri_os_wake(&resumed);
}

/* A stop signal that is on its way must land before the blocking call, not in it, even if code that
 * the pass never saw has blocked it. */
static void enter_parked(struct thread *self) {
  for (uint32_t state = RUNNING; !CAS(&self->state, &state, PARKED, ACQ_REL); state = RUNNING) {
    sigset_t mask;
    tri_accept_stops(&mask);
    sched_yield();
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
  }
}

void tri_park(uintptr_t stack_pointer) {
  struct thread *self = tri_local.thread;
  if (!self || tri_local.postponing) return;
  tri_unpark_if_parked(); /* a handler that the runtime did not install may have interrupted */
  self->parked_at = stack_pointer;
  note_position(self, stack_pointer, NULL);
  enter_parked(self);
}

bool tri_unpark_if_parked(void) {
  struct thread *self = tri_local.thread;
  for (uint32_t state = PARKED; self; state = PARKED) {
    if (CAS(&self->state, &state, RUNNING, ACQ_REL)) return true;
    if (state != PARKED_HELD) break;
    wait_while(self, PARKED_HELD);
  }
  return false;
}

static void unpark(void *parking) {
  if (tri_unpark_if_parked()) tri_local.thread->parked_at = ((struct parking *)parking)->outer;
}

/* glibc's older kind of clean-up handler also runs when longjmp leaves the call. One registered by
 * the pthread_cleanup_push macro would stay behind, and a later pthread_exit would jump to it. */
void _pthread_cleanup_push(struct _pthread_cleanup_buffer *, void (*)(void *), void *);
void _pthread_cleanup_pop(struct _pthread_cleanup_buffer *, int execute);

void tri_parking_begin(struct parking *parking, uintptr_t stack_pointer) {
  parking->outer = tri_local.thread ? tri_local.thread->parked_at : 0;
  _pthread_cleanup_push(&parking->cleanup, unpark, parking);
  tri_park(stack_pointer);
}

void tri_parking_end(struct parking *parking) {
  unpark(parking);
  _pthread_cleanup_pop(&parking->cleanup, false);
}

void *tri_blocking(void *(*blocking)(void *), void *argument) {
  void *volatile held = argument;
  PARKED_DO(held = blocking(held));
  return held;
}

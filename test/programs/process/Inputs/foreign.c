#include "check.h"

#include "foreign.h"

pthread_t foreign_start(void *(*body)(void *), void *argument) {
  sigset_t all, before;
  pthread_t thread;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  CHECK(pthread_create(&thread, NULL, body, argument) == 0);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return thread;
}

void foreign_join(pthread_t thread) { CHECK(pthread_join(thread, NULL) == 0); }

void *foreign_sleep(void *unused) { return usleep(50000) == 0 ? unused : (void *)1; }

void foreign_store(void **slot, void *value) { *slot = value; }

void foreign_swap(ucontext_t *from, ucontext_t *to) { CHECK(swapcontext(from, to) == 0); }

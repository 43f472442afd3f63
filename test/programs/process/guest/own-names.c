// A program's own function, with a name that the runtime wraps, is called as it is written.
// RUN: %tricc -O2 -fPIC -DOWN -c %s -o %t.o && %tricc -O2 %s %t.o -o %t && %run %t
// RUN: %tricc -O2 -flto=thin -DOWN -c %s -o %t.thin.o
// RUN: %tricc -O2 -flto=thin %s %t.thin.o -o %t && %run %t
// RUN: %tricc -shared %t.o -o %t.so && %tricc -O2 -DIN_LIBRARY %s %t.so -o %t && %run %t
//
// A function that a library hides is not given to others.
// RUN: %tricc -O2 -fPIC -fvisibility=hidden -DOWN -shared %s -o %t.so -Wl,--defsym=is_parked=0
// RUN: llvm-nm -D --defined-only %t.so | not grep tri_wrap_
#include <stdint.h>

void *sendmsg(void *receiver, const char *selector, void *argument);
intptr_t send(intptr_t a, intptr_t b, intptr_t c, intptr_t d);
void insque(int *queue, const int *job);
int thrd_detach(unsigned long thread);
int usleep(unsigned rounds);
int is_parked(void);

#ifdef OWN
void *sendmsg(void *receiver, const char *selector, void *argument) {
  return *selector ? argument : receiver;
}
intptr_t send(intptr_t a, intptr_t b, intptr_t c, intptr_t d) { return a + b + c + d; }
void insque(int *queue, const int *job) { *queue += *job; }
int thrd_detach(unsigned long thread) { return (int)thread + 1; }
int usleep(unsigned rounds) { return (int)rounds + is_parked(); }
#else
#include "../../core/Inputs/check.h"

#include <pthread.h>
#include <stdatomic.h>
#include <tricolor.h>

static atomic_int collections;

static void *collect(void *unused) {
  tri_collect();
  return collections++, unused;
}

/* A pause does not read the new frames of a parked thread. */
__attribute__((noinline)) int is_parked(void) {
  void *volatile object = tri_alloc_leaf(100000);
  tri_weak *volatile weak = tri_weak_new(object);
  pthread_t thread;
  require(!pthread_create(&thread, NULL, collect, NULL));
  while (!collections) {
  }
  return !tri_weak_get(weak) || !object;
}

int main(void) {
  int queue = 1, job = 2;
  intptr_t large = INTPTR_MAX / 8;
  require(sendmsg(NULL, "x", &job) == &job);
  require(send(large, large, large, large) == 4 * large);
  require(usleep(7) == 7);
#ifndef IN_LIBRARY
  insque(&queue, &job);
  require(queue == 3 && thrd_detach(41) == 42);
#endif
  return !queue;
}
#endif

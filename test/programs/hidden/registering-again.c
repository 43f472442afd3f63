// A worker is registered only while it touches the heap, and its one card mark is outside its loop.
// RUN: %tricc -O2 %s -o %t && %run %t
#define GC_THREADS
#include "Inputs/minor.h"

#include <pthread.h>
#include <semaphore.h>

static volatile int rounds = 4;
static void ***volatile application;
static GC_hidden_pointer is_alive;
static sem_t go, done;

static void *work(void *unused) {
  struct GC_stack_base base;
  GC_get_stack_base(&base);
  GC_register_my_thread(&base);
  void **state = *application;
  GC_unregister_my_thread();
  for (int left = rounds; left; left--) {
    sem_wait(&go);
    GC_register_my_thread(&base);
    *state = new_watched(&is_alive);
    GC_unregister_my_thread();
    sem_post(&done);
  }
  return unused;
}

static APART void set_up(void) {
  application = GC_MALLOC(sizeof *application);
  *application = GC_MALLOC(200);
}

int main(void) {
  pthread_t worker;
  GC_allow_register_threads();
  add_ballast();
  set_up();
  require(!sem_init(&go, 0, 0) && !sem_init(&done, 0, 0));
  require(!pthread_create(&worker, NULL, work, NULL));
  for (int round = 0; round < rounds; round++) {
    sem_post(&go);
    sem_wait(&done);
    minor_cycles();
    require(is_alive);
  }
  return pthread_join(worker, NULL);
}

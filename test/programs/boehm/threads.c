// Threads that register themselves by hand, and blocking calls.
// RUN: %compare_with_boehm
#include "Inputs/compare.h"

#include <dlfcn.h>

static void *sleep_a_little(void *result) { return usleep(1000) == 0 ? result : NULL; }

static void *allocate(void *unused) {
  (void)unused;
  return new_number(4);
}

static void *allocate_while_blocking(void *unused) {
  return (void *)*(long *)GC_call_with_gc_active(allocate, unused);
}

static void *keep_numbers(void *first) {
  long *numbers[MANY];
  for (long i = 0; i < MANY; i++) numbers[i] = new_number(*(long *)first + i);
  CHECK(GC_do_blocking(sleep_a_little, first) == first);
  GC_gcollect();
  make_garbage(10000);
  for (long i = 0; i < MANY; i++) CHECK(*numbers[i] == *(long *)first + i);
  return numbers[MANY - 1];
}

static void *with_base(struct GC_stack_base *base, void *argument) {
  SHOW(GC_register_my_thread(base));
  SHOW(GC_unregister_my_thread());
  return argument;
}

static void *register_by_hand(void *unused) {
  struct GC_stack_base base;
  SHOW(GC_thread_is_registered());
  SHOW(GC_get_stack_base(&base));
  SHOW((char *)base.mem_base > (char *)&base && (char *)base.mem_base < (char *)&base + MIB);
  SHOW(GC_register_my_thread(&base));
  SHOW(GC_register_my_thread(&base) == GC_DUPLICATE);
  SHOW(GC_thread_is_registered());
  keep_numbers(new_number(0));
  SHOW(GC_unregister_my_thread());
  SHOW(GC_thread_is_registered());
  SHOW(GC_call_with_stack_base(with_base, &base) == &base);
  return unused;
}

/* What dlsym finds is libc's own, which neither collector redirects. */
static void run_unseen_thread(void) {
  pthread_t thread;
  __typeof__(pthread_create) *create = dlsym(RTLD_DEFAULT, "pthread_create");
  __typeof__(pthread_join) *join = dlsym(RTLD_DEFAULT, "pthread_join");
  CHECK(create(&thread, NULL, register_by_hand, NULL) == 0 && join(thread, NULL) == 0);
}

int main(void) {
  GC_INIT();
  GC_allow_register_threads();
  SHOW(GC_thread_is_registered());
  SHOW(GC_do_blocking(allocate_while_blocking, NULL));
  pthread_t threads[4];
  for (long i = 0; i < COUNT(threads); i++)
    CHECK(GC_pthread_create(&threads[i], NULL, keep_numbers, new_number(1000 * i)) == 0);
  run_unseen_thread();
  for (long i = 0; i < COUNT(threads); i++) {
    void *result;
    CHECK(GC_pthread_join(threads[i], &result) == 0);
    SHOW(*(long *)result);
  }
  return 0;
}

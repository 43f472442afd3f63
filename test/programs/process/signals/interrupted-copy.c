// A handler may block in the middle of a copy, or jump out of it. Nothing is lost, and pauses go
// on.
// RUN: for barrier in card yuasa; do \
// RUN:   %tricc -O2 --tri-barrier=$barrier %s -o %t.$barrier && \
// RUN:   env TRICOLOR_OPTIONS=verify=1 %run %t.$barrier || exit 1; done
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t.card fault
#include <assert.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <tricolor.h>
#include <unistd.h>

enum { BUFFER = 65536, ROUNDS = 20, FIRST = 200, LAST = 300 };

static char *volatile to, *volatile from;
static void *volatile sink;
static volatile size_t size = 8191; /* odd and overlapping, so that it goes in chunks */
static sigjmp_buf landing;
static int gate[2];
static atomic_int arrivals, ready, finished;

static void block(int number) {
  char byte;
  arrivals++;
  assert(number == SIGUSR1 && read(gate[0], &byte, 1) == 1);
}

static void jump(int number) { siglongjmp(landing, number); }

static void *copy_until_finished(void *unused) {
  if (sigsetjmp(landing, 1)) arrivals++;
  ready = 1;
  while (!finished) memmove(to, from, size);
  return unused;
}

static void collect_after(pthread_t thread, int number) {
  int before = arrivals;
  pthread_kill(thread, number);
  while (arrivals == before) usleep(100);
  tri_collect();
}

static void interrupt_copies(void) {
  pthread_t thread;
  to = tri_alloc(BUFFER);
  from = to + 64;
  assert(pipe(gate) == 0);
  signal(SIGUSR1, block);
  signal(SIGUSR2, jump);
  assert(pthread_create(&thread, NULL, copy_until_finished, NULL) == 0);
  while (!ready) usleep(100);
  for (int round = 0; round < ROUNDS; round++) {
    collect_after(thread, SIGUSR1);
    assert(write(gate[1], "", 1) == 1);
    usleep(1000);
    collect_after(thread, SIGUSR2);
  }
  finished = 1;
  pthread_join(thread, NULL);
  assert(arrivals == 2 * ROUNDS);
}

__attribute__((noinline)) static void fill(long **source) {
  for (int i = FIRST; i < LAST; i++) *(source[i] = tri_alloc(24)) = i;
}

/* What was copied before the fault is then named by the old destination alone. */
static void fault_in_copy(void) {
  size_t page = (size_t)getpagesize();
  size = 3 * page;
  from = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  assert(from != MAP_FAILED && mprotect(from + page, page, PROT_NONE) == 0);
  to = tri_alloc(size);
  tri_collect();
  fill((long **)from);
  signal(SIGSEGV, jump);
  if (!sigsetjmp(landing, 1)) memcpy(to, from, size);
  for (uint64_t before = tri_stat("cycles_minor"); tri_stat("cycles_minor") < before + 2;)
    sink = tri_alloc(24);
  /* libc may copy in either direction. */
  for (int i = FIRST; i < LAST; i++) assert(!((long **)to)[i] || *((long **)to)[i] == i);
}

int main(int argc, char **argv) {
  (void)argv;
  (argc > 1 ? fault_in_copy : interrupt_copies)();
  return 0;
}

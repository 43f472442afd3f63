// Nothing in the runtime is a cancellation point, and a stopped thread is not cancelled.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,trace=%t.json %run %t
#include "../Inputs/support.h"

static atomic_long arrived;

/* It makes the heap, reads the cgroup's files and writes the trace. */
static void *collect_while_cancelled(void *unused) {
  pthread_cancel(pthread_self());
  collect_thoroughly();
  arrived = 1;
  pthread_testcancel();
  return unused;
}

static void *read_line(void *file) {
  char line[8];
  arrived++;
  return fgets(line, sizeof line, file);
}

static void cancel(pthread_t thread) {
  CHECK(pthread_cancel(thread) == 0);
  tri_collect();
  CHECK(join_thread(thread) == PTHREAD_CANCELED);
}

static void cancel_in_stdio(void) {
  int ends[2];
  CHECK(pipe(ends) == 0);
  FILE *file = fdopen(ends[0], "r");
  for (int round = 0; round < 100; round++) {
    arrived = 0;
    pthread_t thread = start_thread(read_line, file);
    await_count(&arrived, 1);
    cancel(thread);
  }
}

static tri_weak *result;
static pthread_t slow;

static void *end_when_told(void *unused) {
  await_count(&arrived, 1);
  Token *token = new_token(1);
  result = tri_weak_new(token);
  return unused ? unused : token;
}

static void *join_slow(void *unused) { return pthread_join(slow, NULL) ? unused : NULL; }

/* The second joiner lets go of the result. */
static void cancel_a_joiner(void) {
  arrived = 0;
  slow = start_thread(end_when_told, NULL);
  cancel(start_thread(join_slow, NULL));
  arrived = 1;
  join_thread(start_thread(join_slow, NULL));
  collect_exactly();
  CHECK(result && !tri_weak_get(result));
}

int main(void) {
  alarm(100);
  CHECK(join_thread(start_thread(collect_while_cancelled, NULL)) == PTHREAD_CANCELED && arrived);
  cancel_in_stdio();
  cancel_a_joiner();
  return 0;
}

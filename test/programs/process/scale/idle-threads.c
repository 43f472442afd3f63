// Pauses do not wake 200 idle threads, which is what would make them long. The kernel counts the
// times that each thread went to sleep.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
#include "../Inputs/support.h"

#include <poll.h>
#include <semaphore.h>

enum { THREADS = 200, COLLECTIONS = 100 };

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER, gate = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static sem_t semaphore;
static int pipe_ends[2];
static bool released;
static atomic_long ready;
static pid_t ids[THREADS];

static void on_condition(void) {
  pthread_mutex_lock(&mutex);
  while (!released) pthread_cond_wait(&condition, &mutex);
  pthread_mutex_unlock(&mutex);
}

static void on_mutex(void) {
  pthread_mutex_lock(&gate);
  pthread_mutex_unlock(&gate);
}

static void on_semaphore(void) { CHECK(sem_wait(&semaphore) == 0); }
static void in_read(void) { CHECK(read(pipe_ends[0], &(char){0}, 1) == 0); }
static void in_poll(void) { CHECK(poll(&(struct pollfd){pipe_ends[0], POLLIN, 0}, 1, -1) == 1); }

static long sleeps_of(pid_t thread) {
  static const char key[] = "voluntary_ctxt_switches:";
  char line[256];
  long count = -1;
  (void)snprintf(line, sizeof line, "/proc/self/task/%d/status", thread);
  FILE *file = fopen(line, "r");
  CHECK(file);
  while (fgets(line, sizeof line, file))
    if (!strncmp(line, key, strlen(key))) count = strtol(line + strlen(key), NULL, 10);
  CHECK(fclose(file) == 0 && count >= 0);
  return count;
}

static void *idle(void *wait) {
  Token *volatile tokens[TOKENS];
  fill_tokens(tokens);
  ids[atomic_load(&ready)] = gettid();
  atomic_fetch_add(&ready, 1);
  ((void (*)(void))wait)();
  CHECK(are_tokens(tokens));
  return NULL;
}

int main(void) {
  void (*waits[])(void) = {on_condition, on_mutex, on_semaphore, in_read, in_poll};
  pthread_t threads[THREADS];
  CHECK(pipe(pipe_ends) == 0 && sem_init(&semaphore, 0, 0) == 0);
  pthread_mutex_lock(&gate);
  for (long i = 0; i < THREADS; i++) {
    threads[i] = start_thread(idle, (void *)waits[i % COUNT(waits)]);
    await_count(&ready, i + 1);
  }
  /* Starting and ending threads makes others sleep too, most of all under QEMU. */
  long before[THREADS];
  for (long i = 0; i < THREADS; i++) before[i] = sleeps_of(ids[i]);
  for (int i = 0; i < COLLECTIONS; i++) {
    make_garbage(100);
    tri_collect();
  }
  for (long i = 0; i < THREADS; i++) CHECK(sleeps_of(ids[i]) - before[i] < COLLECTIONS / 2);
  pthread_mutex_lock(&mutex);
  released = true;
  pthread_cond_broadcast(&condition);
  pthread_mutex_unlock(&mutex);
  pthread_mutex_unlock(&gate);
  close(pipe_ends[1]);
  for (long i = 0; i < THREADS; i++) sem_post(&semaphore);
  for (long i = 0; i < THREADS; i++) join_thread(threads[i]);
  return 0;
}

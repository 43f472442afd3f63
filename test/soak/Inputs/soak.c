/* soak SECONDS LIBRARY: eight threads use every feature at random. It fails if an object is lost, a
 * finalizer is forgotten, or memory keeps growing. */
#include "../../programs/process/Inputs/support.h"

#include <dlfcn.h>
#include <gc.h>
#include <poll.h>
#include <sys/mman.h>
#include <threads.h>
#include <ucontext.h>

enum { THREADS = 8, SHARED = 4096, OWN = 256, STACK_SIZE = 128 << 10, SAMPLES = 20 };

typedef struct {
  uint64_t seed;
  Token *own[OWN];
  tri_weak *weaks[OWN];
  tri_table *table;
  GC_hidden_pointer link;
  ucontext_t fiber, scheduler;
  void *fiber_stack;
} Worker;

static _Atomic(Token *) *shared;
static _Thread_local Worker *self;
static _Thread_local Token *in_thread_local;
static pthread_key_t key;
static const char *library_path;
static atomic_bool stop;
static atomic_long steps, finalizers_set, finalizers_run;
/* glibc's loader may be unusable in the child of a fork that interrupted it. */
static pthread_mutex_t loader = PTHREAD_MUTEX_INITIALIZER;

static long pick(long limit) { return random_below(&self->seed, limit); }

static Token *checked(Token *token) {
  CHECK(token && token->id >= 0 && is_token(token, token->id));
  return token;
}

static Token *any_token(void) { return checked(self->own[pick(OWN)]); }
static Token *fresh_token(void) { return new_token(pick(1 << 30)); }
static void keep(Token *token) { self->own[pick(OWN)] = checked(token); }

static void exchange(void) {
  for (int i = 0; i < 100; i++)
    keep(atomic_exchange(&shared[pick(SHARED)], i % 4 ? any_token() : fresh_token()));
}

static int by_id(const void *a, const void *b) {
  long left = (*(Token *const *)a)->id, right = (*(Token *const *)b)->id;
  return (left > right) - (left < right);
}

static void copy_arrays(void) {
  long length = OWN + pick(pick(20) ? 1000 : 50000);
  Token **array = GC_MALLOC(OWN * sizeof *array);
  for (long i = 0; i < OWN; i++) array[i] = i % 2 ? self->own[i] : fresh_token();
  array = GC_REALLOC(array, length * sizeof *array);
  memmove(array + length - OWN, array, OWN * sizeof *array);
  make_garbage(200);
  memcpy(self->own, array + length - OWN, sizeof self->own);
}

static void sort(void) { qsort(self->own, OWN, sizeof *self->own, by_id); }

static void use_weak_references(void) {
  for (int n = 0; n < 20; n++) {
    long i = pick(OWN);
    Token *target = self->weaks[i] ? tri_weak_get(self->weaks[i]) : NULL;
    if (target) {
      CHECK(is_token(tri_ephemeron_value(self->weaks[i]), target->id + 1));
      keep(target);
    }
    target = n % 2 ? any_token() : fresh_token();
    self->weaks[i] = tri_ephemeron_new(target, new_token(target->id + 1));
  }
}

static void use_table(void) {
  for (int n = 0; n < 20; n++) {
    Token *table_key = any_token(), *value = tri_table_get(self->table, table_key);
    CHECK(!value || is_token(value, table_key->id + 2));
    CHECK(tri_table_set(self->table, table_key, pick(4) ? new_token(table_key->id + 2) : 0) == 0);
  }
}

static void finalize(void *object, void *data) {
  CHECK(checked(object)->id == checked(data)->id);
  /* Resurrection. Not every thread that runs finalizers is a worker. */
  if (((Token *)object)->id % 8 == 0) atomic_store(&shared[((Token *)data)->id % SHARED], object);
  atomic_fetch_add(&finalizers_run, 1);
}

static void set_finalizer(void) {
  Token *object = fresh_token(), *data = new_token(object->id);
  atomic_fetch_add(&finalizers_set, 1);
  if (pick(2))
    CHECK(tri_finalize(object, finalize, data) == 0);
  else
    GC_REGISTER_FINALIZER(object, finalize, data, NULL, NULL);
  if (pick(2)) keep(object);
}

static void *reveal(void *link) {
  GC_hidden_pointer hidden = *(GC_hidden_pointer *)link;
  return hidden ? GC_REVEAL_POINTER(hidden) : NULL;
}

static void use_link(void) {
  Token *target = GC_call_with_alloc_lock(reveal, &self->link);
  if (target) keep(target);
  GC_unregister_disappearing_link((void **)&self->link);
  self->link = GC_HIDE_POINTER(target = fresh_token());
  CHECK(GC_general_register_disappearing_link((void **)&self->link, target) == GC_SUCCESS);
}

static void use_thread_storage(void) {
  if (in_thread_local) keep(in_thread_local), keep(pthread_getspecific(key));
  in_thread_local = fresh_token();
  CHECK(pthread_setspecific(key, fresh_token()) == 0);
}

static void use_roots(void) {
  Token *volatile *range = malloc(TOKENS * sizeof *range);
  Token *volatile *uncollectable = GC_MALLOC_UNCOLLECTABLE(TOKENS * sizeof *range);
  CHECK(tri_add_roots((void *)range, TOKENS * sizeof *range) == 0);
  fill_tokens(range);
  fill_tokens(uncollectable);
  void *pinned = tri_pin(any_token());
  make_garbage(500);
  CHECK(are_tokens(range) && are_tokens(uncollectable) && checked(pinned));
  tri_unpin(pinned);
  tri_remove_roots((void *)range, TOKENS * sizeof *range);
  free((void *)range);
  GC_FREE((void *)uncollectable);
}

static void run_fiber(void) {
  for (;;) {
    Token *held = fresh_token();
    CHECK(swapcontext(&self->fiber, &self->scheduler) == 0);
    keep(held);
  }
}

static void *map_stack(void) {
  void *stack = mmap(NULL, STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(stack != MAP_FAILED);
  return stack;
}

static void drop_fiber(void) {
  if (!self->fiber_stack) return;
  tri_fiber_remove(self->fiber_stack);
  CHECK(munmap(self->fiber_stack, STACK_SIZE) == 0);
  self->fiber_stack = NULL;
}

static void switch_fiber(void) {
  if (pick(20) == 0) drop_fiber();
  if (!self->fiber_stack) {
    self->fiber_stack = map_stack();
    CHECK(tri_fiber_add(self->fiber_stack, STACK_SIZE) == 0 && getcontext(&self->fiber) == 0);
    self->fiber.uc_stack = (stack_t){.ss_sp = self->fiber_stack, .ss_size = STACK_SIZE};
    makecontext(&self->fiber, run_fiber, 0);
  }
  CHECK(swapcontext(&self->scheduler, &self->fiber) == 0);
}

static void on_signal(int number) {
  (void)number;
  for (int i = 0; i < 50; i++) keep(atomic_exchange(&shared[pick(SHARED)], any_token()));
}

static void take_signal(void) { CHECK(raise(pick(2) ? SIGUSR1 : SIGUSR2) == 0); }

static void block(void) {
  CHECK(pick(2) ? poll(NULL, 0, 1) == 0 : nanosleep(&(struct timespec){0, 100000}, NULL) == 0);
}

static void *successor(void *token) { return new_token(checked(token)->id + 1); }
static int c11_successor(void *token) { return successor(token) != NULL; }

static void *await_cancellation(void *token) {
  for (;;) usleep(checked(token)->id % 1000);
}

static void start_threads(void) {
  pthread_t plain = start_thread(successor, fresh_token());
  pthread_t doomed = start_thread(await_cancellation, fresh_token());
  thrd_t c11;
  CHECK(thrd_create(&c11, c11_successor, fresh_token()) == thrd_success);
  make_garbage(200);
  CHECK(pthread_cancel(doomed) == 0 && join_thread(doomed) == PTHREAD_CANCELED);
  CHECK(thrd_join(c11, NULL) == thrd_success);
  keep(join_thread(plain));
}

static void use_library(void) {
  if (pthread_mutex_trylock(&loader) != 0) return;
  void *library = dlopen(library_path, RTLD_NOW);
  CHECK(library);
  Token *volatile *(*place)(void) = dlsym(library, pick(2) ? "globals" : "thread_locals");
  fill_tokens(place());
  make_garbage(2000);
  CHECK(are_tokens(place()) && dlclose(library) == 0);
  pthread_mutex_unlock(&loader);
}

static void check_everything(void) {
  for (long i = 0; i < SHARED; i++) checked(atomic_load(&shared[i]));
  for (long i = 0; self && i < OWN; i++) checked(self->own[i]);
}

static void fork_and_collect(void) {
  if (pthread_mutex_trylock(&loader) != 0) return;
  pid_t child = fork();
  if (child == 0) {
    exchange();
    collect_thoroughly();
    check_everything();
    _exit(0);
  }
  pthread_mutex_unlock(&loader);
  expect_success(child);
}

static const struct {
  void (*run)(void);
  int weight;
} actions[] = {
    {exchange, 200},
    {copy_arrays, 40},
    {sort, 20},
    {use_weak_references, 100},
    {use_table, 100},
    {set_finalizer, 100},
    {use_link, 100},
    {use_thread_storage, 100},
    {use_roots, 40},
    {switch_fiber, 100},
    {take_signal, 60},
    {block, 20},
    {start_threads, 10},
    {use_library, 6},
    {fork_and_collect, 1},
    {tri_collect, 1},
};

static void act(void) {
  long total = 0, choice, i = 0;
  for (long a = 0; a < COUNT(actions); a++) total += actions[a].weight;
  for (choice = pick(total); choice >= actions[i].weight; i++) choice -= actions[i].weight;
  actions[i].run();
}

static void *work(void *seed) {
  void *signal_stack = map_stack();
  CHECK(sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = STACK_SIZE}, NULL) == 0);
  self = tri_alloc(sizeof *self);
  self->seed = (uintptr_t)seed;
  self->table = tri_table_new();
  for (long i = 0; i < OWN; i++) self->own[i] = fresh_token();
  for (long i = 0; i < COUNT(actions); i++) actions[i].run();
  for (; !atomic_load(&stop); atomic_fetch_add(&steps, 1)) act();
  check_everything();
  drop_fiber();
  return NULL;
}

static long most(const long *samples, long from, long to) {
  long result = 0;
  for (long i = from; i < to; i++) result = samples[i] > result ? samples[i] : result;
  return result;
}

/* The first quarter is warm-up. A short run may still be warming up at its end. */
static void watch_memory(long seconds) {
  long resident[SAMPLES];
  for (long i = 0; i < SAMPLES; i++) {
    long ms = seconds * 1000 / SAMPLES;
    CHECK(nanosleep(&(struct timespec){ms / 1000, ms % 1000 * 1000000}, NULL) == 0);
    resident[i] = status_mib("VmRSS:");
    printf("%3ld%%: %ld steps, %lu minor and %lu major cycles, %lu KiB live, %ld MiB resident\n",
           100 * (i + 1) / SAMPLES, atomic_load(&steps), tri_stat("cycles_minor"),
           tri_stat("cycles_major"), tri_stat("bytes_live") / 1024, resident[i]);
    fflush(stdout);
  }
  long early = most(resident, SAMPLES / 4, SAMPLES / 2);
  long late = most(resident, SAMPLES * 3 / 4, SAMPLES);
  printf("resident memory: %ld MiB in the second quarter, %ld MiB in the last\n", early, late);
  CHECK(late <= early + early / 4 + (seconds < 60 ? 100 : 8));
}

static void renew_shared(void) {
  for (long i = 0; i < SHARED; i++) atomic_store(&shared[i], new_token(i));
}

int main(int argc, char **argv) {
  CHECK(argc == 3 && pthread_key_create(&key, NULL) == 0);
  library_path = argv[2];
  CHECK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL) == 0);
  struct sigaction on_other_stack = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK};
  CHECK(sigaction(SIGUSR2, &on_other_stack, NULL) == 0);
  shared = tri_alloc(SHARED * sizeof *shared);
  without_trace(renew_shared);

  pthread_t threads[THREADS];
  for (long i = 0; i < THREADS; i++) threads[i] = start_thread(work, (void *)i);
  watch_memory(strtol(argv[1], NULL, 10));
  atomic_store(&stop, true);
  for (long i = 0; i < THREADS; i++) join_thread(threads[i]);

  without_trace(check_everything);
  without_trace(renew_shared);
  for (int i = 0; i < 3; i++) without_trace(collect_thoroughly);
  long pending = atomic_load(&finalizers_set) - atomic_load(&finalizers_run);
  printf("%ld finalizers ran, and %ld did not\n", atomic_load(&finalizers_run), pending);
  CHECK(pending >= 0 && pending <= 10); /* a stale word may keep a few */
  puts("nothing was lost");
  return 0;
}

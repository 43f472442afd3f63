/* Tokens, whose loss shows, and ways to make the collector work. The verifier shares the
 * collector's idea of the roots, so a forgotten root shows only as a token that verify=1 poisoned.
 */
#ifndef SUPPORT_H
#define SUPPORT_H

#include "check.h"

#include <tricolor.h>

typedef struct Token {
  struct Token *child;
  long id;
} Token;

/* Tests keep this many in the place under test: stale copies cannot account for them all. */
enum { TOKENS = 24 };

NOINLINE static Token *new_token(long id) {
  Token *child = tri_alloc(sizeof *child), *token = tri_alloc(sizeof *token);
  CHECK(child && token);
  child->id = ~id;
  *token = (Token){child, id};
  return token;
}

static inline bool is_token(const Token *token, long id) {
  return token && token->id == id && token->child->id == ~id;
}

NOINLINE static void fill_tokens(Token *volatile *tokens) {
  for (long i = 0; i < TOKENS; i++) tokens[i] = new_token(i);
}

NOINLINE static bool are_tokens(Token *volatile *tokens) {
  for (long i = 0; i < TOKENS; i++)
    if (!is_token(tokens[i], i)) return false;
  return true;
}

NOINLINE static void make_garbage(long objects) {
  for (long i = 0; i < objects; i++) {
    Token *volatile garbage = tri_alloc(sizeof(Token));
    CHECK(garbage);
    garbage->id = -1;
  }
}

static inline uint64_t cycles(void) { return tri_stat("cycles_minor") + tri_stat("cycles_major"); }

/* Allocates until two cycles have ended by themselves, so that one ran from start to end. */
static inline void allocate_through_a_cycle(void) {
  for (uint64_t goal = cycles() + 2; cycles() < goal;) make_garbage(200);
}

/* Afterwards, whatever the collector could not see is poisoned or reused. */
static inline void collect_thoroughly(void) {
  scrub_stack();
  tri_collect();
  tri_collect();
  make_garbage(1000);
}

static inline pthread_t start_thread(void *(*body)(void *), void *argument) {
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, body, argument) == 0);
  return thread;
}

static inline void *join_thread(pthread_t thread) {
  void *result;
  CHECK(pthread_join(thread, &result) == 0);
  return result;
}

static inline void *call_procedure(void *procedure) {
  ((void (*)(void))procedure)();
  return NULL;
}

/* Runs `procedure` on a thread of its own, so that it leaves no stale reference behind. */
static inline void without_trace(void (*procedure)(void)) {
  join_thread(start_thread(call_procedure, (void *)procedure));
}

/* For tests that expect every dropped object to die: the collector's own frames go too. */
static inline void collect_exactly(void) { without_trace(collect_thoroughly); }

/* A thread that allocates and collects until it is stopped. It takes none of the test's signals. */
typedef struct {
  pthread_t thread;
  atomic_bool stop;
} Churner;

static inline void *churn(void *argument) {
  Churner *churner = argument;
  for (long round = 1; !atomic_load(&churner->stop); round++) {
    make_garbage(2000);
    if (round % 8 == 0) tri_collect();
  }
  return NULL;
}

static inline void start_churner(Churner *churner) {
  sigset_t all, before;
  sigfillset(&all);
  atomic_store(&churner->stop, false);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  churner->thread = start_thread(churn, churner);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static inline void stop_churner(Churner *churner) {
  atomic_store(&churner->stop, true);
  join_thread(churner->thread);
}

static inline void await_count(atomic_long *counter, long goal) {
  while (atomic_load(counter) < goal) usleep(200);
}

#endif

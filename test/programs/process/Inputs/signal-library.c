/* A prebuilt library with its own uses for signals. */
#include "check.h"

#include "signal-library.h"

#include <link.h>
#include <poll.h>

static sighandler_t previous;
atomic_long library_calls;

static void count(int number) {
  (void)number;
  library_calls++;
}

/* The call leaves rubbish where a second and third argument would be. */
static void count_and_chain(int number) {
  count(number);
  ((void (*)(int, long, long))(void (*)(void))previous)(number, 8, 8);
}

void library_chain(int number) { previous = signal(number, count_and_chain); }
void library_take(int number) { signal(number, count); }
void library_save_and_restore(int number) { signal(number, signal(number, SIG_IGN)); }
void library_mask(int how, const sigset_t *mask) { pthread_sigmask(how, mask, NULL); }
int library_wait(int milliseconds) { return poll(NULL, 0, milliseconds); }

static int stop_at_first(struct dl_phdr_info *module, size_t size, void *unused) {
  (void)module, (void)size, (void)unused;
  return 1;
}

void library_walk_modules(void) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  dl_iterate_phdr(stop_at_first, NULL);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
}

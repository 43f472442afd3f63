// No pause cuts a blocking call short, but the program's own signals still do.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=2000 %run %t
// RUN: %tricc -O2 -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64 %s -o %t.fortified
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=2000 %run %t.fortified
#include "../Inputs/support.h"

#include <poll.h>
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <threads.h>

/* Each call waits for about 2 ms for something that never comes, and tells whether it timed out. */
#define BRIEFLY (&(struct timespec){.tv_nsec = 2000000})

static int sockets[2], epoll;
static sem_t semaphore;
static sigset_t none, all;
static volatile size_t one = 1; /* unknown to the compiler, so that it calls the _chk forms */

static struct timespec *soon(clockid_t clock) {
  static _Thread_local struct timespec time;
  clock_gettime(clock, &time);
  long ns = time.tv_nsec + BRIEFLY->tv_nsec;
  time = (struct timespec){time.tv_sec + ns / 1000000000, ns % 1000000000};
  return &time;
}

static bool failed_with(long result, int error) { return result == -1 && errno == error; }

static void sleeps(void) {
  CHECK(nanosleep(BRIEFLY, NULL) == 0);
  CHECK(usleep(2000) == 0);
  CHECK(clock_nanosleep(CLOCK_MONOTONIC, 0, BRIEFLY, NULL) == 0);
  CHECK(thrd_sleep(BRIEFLY, NULL) == 0);
}

static void polls(void) {
  struct pollfd files[1] = {{sockets[0], POLLIN, 0}};
  struct epoll_event event;
  CHECK(poll(files, one, 2) == 0);
  CHECK(ppoll(files, one, BRIEFLY, &none) == 0);
  CHECK(select(0, NULL, NULL, NULL, &(struct timeval){.tv_usec = 2000}) == 0);
  CHECK(pselect(0, NULL, NULL, NULL, BRIEFLY, &all) == 0);
  CHECK(epoll_wait(epoll, &event, 1, 2) == 0);
  CHECK(epoll_pwait(epoll, &event, 1, 2, &none) == 0);
}

static void waits(void) {
  CHECK(failed_with(sem_timedwait(&semaphore, soon(CLOCK_REALTIME)), ETIMEDOUT));
  CHECK(failed_with(sem_clockwait(&semaphore, CLOCK_MONOTONIC, soon(CLOCK_MONOTONIC)), ETIMEDOUT));
  CHECK(failed_with(sigtimedwait(&all, NULL, BRIEFLY), EAGAIN));
}

/* With a time-out on the socket, SA_RESTART does not restart these. */
static void transfers(void) {
  char byte[1];
  struct iovec part = {byte, 1};
  CHECK(failed_with(read(sockets[0], byte, one), EAGAIN));
  CHECK(failed_with(readv(sockets[0], &part, 1), EAGAIN));
  CHECK(failed_with(recv(sockets[0], byte, one, 0), EAGAIN));
  CHECK(failed_with(recvfrom(sockets[0], byte, one, 0, NULL, NULL), EAGAIN));
  struct msghdr message = {.msg_iov = &part, .msg_iovlen = 1};
  CHECK(failed_with(recvmsg(sockets[0], &message, 0), EAGAIN));
}

static void repeat_through_pauses(void (*calls)(void)) {
  uint64_t goal = tri_stat("pauses") + 50;
  for (int i = 0; i < 5 || tri_stat("pauses") < goal; i++) calls();
}

static void *drain(void *file) {
  char buffer[4096];
  while (read(*(int *)file, buffer, sizeof buffer) > 0) usleep(100);
  return NULL;
}

/* A signal would end the write early, with a short count. */
static void long_write(void) {
  static char data[MIB / 2];
  int ends[2];
  CHECK(pipe(ends) == 0);
  pthread_t reader = start_thread(drain, &ends[0]);
  CHECK(write(ends[1], data, sizeof data) == sizeof data);
  CHECK(writev(ends[1], &(struct iovec){data, sizeof data}, 1) == sizeof data);
  close(ends[1]);
  join_thread(reader);
  close(ends[0]);
}

static atomic_long interruptions;

static void ignore(int signal) { (void)signal; }

static void *be_interrupted(void *unused) {
  struct timespec left;
  CHECK(failed_with(nanosleep(&(struct timespec){.tv_sec = 1000}, &left), EINTR));
  CHECK(left.tv_sec > 0);
  CHECK(failed_with(poll(NULL, 0, -1), EINTR));
  CHECK(failed_with(sem_wait(&semaphore), EINTR));
  CHECK(failed_with(pause(), EINTR));
  CHECK(sleep(1000) > 0);
  atomic_store(&interruptions, 1);
  return unused;
}

static void own_signals_interrupt(void) {
  CHECK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = ignore}, NULL) == 0);
  pthread_t thread = start_thread(be_interrupted, NULL);
  for (; !atomic_load(&interruptions); usleep(1000)) pthread_kill(thread, SIGUSR1);
  join_thread(thread);
}

static void *post_late(void *unused) {
  repeat_through_pauses(sleeps);
  sem_post(&semaphore);
  return unused;
}

int main(void) {
  sigemptyset(&none);
  sigfillset(&all);
  epoll = epoll_create1(0);
  CHECK(sem_init(&semaphore, 0, 0) == 0 && socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) == 0);
  struct timeval limit = {.tv_usec = 2000};
  CHECK(setsockopt(sockets[0], SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit) == 0);
  make_garbage(1);

  Churner churner;
  start_churner(&churner);
  pthread_t poster = start_thread(post_late, NULL);
  CHECK(sem_wait(&semaphore) == 0);
  join_thread(poster);
  repeat_through_pauses(polls);
  repeat_through_pauses(waits);
  repeat_through_pauses(transfers);
  long_write();
  own_signals_interrupt();
  stop_churner(&churner);
  return 0;
}

/* Calls that a signal would cut short, or in which threads idle. The thread is parked in them, so a
 * pause neither signals it nor waits for it. */
#include "features/callees.h"
#include "threads/world.h"

#include <errno.h>
#include <poll.h>
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/msg.h>
#include <sys/select.h>
#include <sys/sem.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses)
_Noreturn void __chk_fail(void);

/* Arguments stay in the wrapper's frame or saved registers, where a pause finds them. A library
 * with barriers may have its own function of the name, and that must not run parked. */
#define BLOCKING_THEN(Result, name, parameters, arguments, afterwards)                             \
  WRAPPER Result tri_wrap_##name parameters {                                                      \
    if (UNLIKELY(tri_callee_entry((uintptr_t)name))) return name arguments;                        \
    Result result;                                                                                 \
    PARKED_THEN(result = name arguments, afterwards);                                              \
    return result;                                                                                 \
  }
#define BLOCKING(Result, name, parameters, arguments)                                              \
  BLOCKING_THEN(Result, name, parameters, arguments, (void)0)
/* The kernel may hand back pointers that the program gave it. */
#define FILLED(buffer, unit)                                                                       \
  if (result > 0) tri_written(buffer, (size_t)result *(unit))

/* With MSG_TRUNC the result may exceed the buffer. */
#define RECEIVED(buffer, size)                                                                     \
  if (result > 0) tri_written(buffer, MIN((size_t)result, size))
#define DESCRIBED(info)                                                                            \
  if (result > 0) tri_written(info, sizeof(siginfo_t))

static void note_scattered(const struct iovec *parts, size_t count, ssize_t result) {
  size_t left = result > 0 ? (size_t)result : 0;
  for (size_t i = 0; left && i < count; left -= MIN(left, parts[i].iov_len), i++)
    tri_written(parts[i].iov_base, MIN(left, parts[i].iov_len));
}

static void note_messages(const struct mmsghdr *messages, int count) {
  for (const struct mmsghdr *message = messages; count-- > 0; message++)
    note_scattered(message->msg_hdr.msg_iov, message->msg_hdr.msg_iovlen, message->msg_len);
}

/* glibc has had it since 2.35. */
__attribute__((weak)) int epoll_pwait2(int, struct epoll_event *, int, const struct timespec *,
                                       const sigset_t *);
int __xpg_sigpause(int number);

typedef const struct timespec *Time;
typedef struct sockaddr *Address;

// clang-format off
BLOCKING(int, pause, (void), ())
BLOCKING(unsigned, sleep, (unsigned seconds), (seconds))
BLOCKING(int, usleep, (useconds_t time), (time))
BLOCKING(int, nanosleep, (Time time, struct timespec *left), (time, left))
BLOCKING(int, thrd_sleep, (Time time, struct timespec *left), (time, left))
BLOCKING(int, clock_nanosleep, (clockid_t clock, int flags, Time time, struct timespec *left),
         (clock, flags, time, left))
BLOCKING(int, sigwait, (const sigset_t *set, int *number), (set, number))
BLOCKING_THEN(int, sigwaitinfo, (const sigset_t *set, siginfo_t *info), (set, info),
              DESCRIBED(info))
BLOCKING_THEN(int, sigtimedwait, (const sigset_t *set, siginfo_t *info, Time time),
              (set, info, time), DESCRIBED(info))
BLOCKING(int, __xpg_sigpause, (int number), (number))
BLOCKING(int, poll, (struct pollfd *files, nfds_t count, int time), (files, count, time))
BLOCKING(int, select, (int count, fd_set *in, fd_set *out, fd_set *odd, struct timeval *time),
         (count, in, out, odd, time))
BLOCKING_THEN(int, epoll_wait, (int file, struct epoll_event *events, int count, int time),
              (file, events, count, time), FILLED(events, sizeof *events))
BLOCKING(int, sigsuspend, (const sigset_t *mask), (UNBLOCKING_STOPS(mask)))
BLOCKING(int, ppoll, (struct pollfd *files, nfds_t count, Time time, const sigset_t *mask),
         (files, count, time, UNBLOCKING_STOPS(mask)))
BLOCKING(int, pselect,
         (int count, fd_set *in, fd_set *out, fd_set *odd, Time time, const sigset_t *mask),
         (count, in, out, odd, time, UNBLOCKING_STOPS(mask)))
BLOCKING_THEN(int, epoll_pwait,
              (int file, struct epoll_event *events, int count, int time, const sigset_t *mask),
              (file, events, count, time, UNBLOCKING_STOPS(mask)), FILLED(events, sizeof *events))
BLOCKING_THEN(int, epoll_pwait2,
              (int file, struct epoll_event *events, int count, Time time, const sigset_t *mask),
              (file, events, count, time, UNBLOCKING_STOPS(mask)), FILLED(events, sizeof *events))
BLOCKING(int, sem_wait, (sem_t *semaphore), (semaphore))
BLOCKING(int, sem_timedwait, (sem_t *semaphore, Time time), (semaphore, time))
BLOCKING(int, sem_clockwait, (sem_t *semaphore, clockid_t clock, Time time),
         (semaphore, clock, time))
BLOCKING(int, semop, (int set, struct sembuf *steps, size_t count), (set, steps, count))
BLOCKING(int, semtimedop, (int set, struct sembuf *steps, size_t count, Time time),
         (set, steps, count, time))
BLOCKING(int, msgsnd, (int queue, const void *message, size_t size, int flags),
         (queue, message, size, flags))
BLOCKING_THEN(ssize_t, msgrcv, (int queue, void *message, size_t size, long type, int flags),
              (queue, message, size, type, flags), FILLED((long *)message + 1, 1))
BLOCKING(int, pthread_cond_clockwait,
         (pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, Time time),
         (condition, mutex, clock, time))
BLOCKING(int, pthread_cond_wait, (pthread_cond_t *condition, pthread_mutex_t *mutex),
         (condition, mutex))
BLOCKING(int, pthread_cond_timedwait, (pthread_cond_t *condition, pthread_mutex_t *mutex, Time time),
         (condition, mutex, time))
BLOCKING(int, pthread_barrier_wait, (pthread_barrier_t *barrier), (barrier))
// NOLINTBEGIN(bugprone-spuriously-wake-up-functions): the caller has the loop
BLOCKING(int, cnd_wait, (cnd_t *condition, mtx_t *mutex), (condition, mutex))
BLOCKING(int, cnd_timedwait, (cnd_t *condition, mtx_t *mutex, Time time), (condition, mutex, time))
// NOLINTEND(bugprone-spuriously-wake-up-functions)
BLOCKING_THEN(ssize_t, read, (int file, void *buffer, size_t size), (file, buffer, size),
              FILLED(buffer, 1))
BLOCKING_THEN(ssize_t, readv, (int file, const struct iovec *parts, int count),
              (file, parts, count), note_scattered(parts, (size_t)count, result))
BLOCKING(ssize_t, write, (int file, const void *buffer, size_t size), (file, buffer, size))
BLOCKING(ssize_t, writev, (int file, const struct iovec *parts, int count), (file, parts, count))
BLOCKING_THEN(ssize_t, recv, (int file, void *buffer, size_t size, int flags),
              (file, buffer, size, flags), RECEIVED(buffer, size))
BLOCKING_THEN(ssize_t, recvfrom,
              (int file, void *buffer, size_t size, int flags, Address from, socklen_t *length),
              (file, buffer, size, flags, from, length), RECEIVED(buffer, size))
BLOCKING_THEN(ssize_t, recvmsg, (int file, struct msghdr *message, int flags),
              (file, message, flags),
              if (result > 0) note_scattered(message->msg_iov, message->msg_iovlen, result))
BLOCKING_THEN(int, recvmmsg,
              (int file, struct mmsghdr *messages, unsigned count, int flags, struct timespec *time),
              (file, messages, count, flags, time), note_messages(messages, result))
BLOCKING_THEN(ssize_t, preadv, (int file, const struct iovec *parts, int count, off_t offset),
              (file, parts, count, offset), note_scattered(parts, (size_t)count, result))
BLOCKING_THEN(ssize_t, preadv64, (int file, const struct iovec *parts, int count, off_t offset),
              (file, parts, count, offset), note_scattered(parts, (size_t)count, result))
BLOCKING(ssize_t, send, (int file, const void *buffer, size_t size, int flags),
         (file, buffer, size, flags))
BLOCKING(ssize_t, sendto,
         (int file, const void *buffer, size_t size, int flags, Address to, socklen_t length),
         (file, buffer, size, flags, to, length))
BLOCKING(ssize_t, sendmsg, (int file, const struct msghdr *message, int flags),
         (file, message, flags))
BLOCKING(int, accept, (int file, Address from, socklen_t *length), (file, from, length))
BLOCKING(int, accept4, (int file, Address from, socklen_t *length, int flags),
         (file, from, length, flags))
BLOCKING(int, connect, (int file, Address to, socklen_t length), (file, to, length))
BLOCKING(pid_t, waitpid, (pid_t process, int *status, int flags), (process, status, flags))
// clang-format on

WRAPPER int tri_wrap_pthread_mutex_lock(pthread_mutex_t *mutex) {
  int error = pthread_mutex_trylock(mutex);
  if (error == EBUSY) PARKED_DO(error = pthread_mutex_lock(mutex));
  return error;
}

/* What _FORTIFY_SOURCE calls instead, with the buffer's real size as `room`. */
#define FORTIFIED(Result, name, parameters, fits, arguments)                                       \
  WRAPPER Result tri_wrap___##name##_chk parameters {                                              \
    if (!(fits)) __chk_fail();                                                                     \
    return tri_wrap_##name arguments;                                                              \
  }
// clang-format off
FORTIFIED(int, poll, (struct pollfd *files, nfds_t count, int time, size_t room),
          count <= room / sizeof *files, (files, count, time))
FORTIFIED(int, ppoll,
          (struct pollfd *files, nfds_t count, Time time, const sigset_t *mask, size_t room),
          count <= room / sizeof *files, (files, count, time, mask))
FORTIFIED(ssize_t, read, (int file, void *buffer, size_t size, size_t room), size <= room,
          (file, buffer, size))
FORTIFIED(ssize_t, recv, (int file, void *buffer, size_t size, size_t room, int flags),
          size <= room, (file, buffer, size, flags))
FORTIFIED(ssize_t, recvfrom,
          (int file, void *buffer, size_t size, size_t room, int flags, Address from,
           socklen_t *length),
          size <= room, (file, buffer, size, flags, from, length))
// clang-format on
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses)

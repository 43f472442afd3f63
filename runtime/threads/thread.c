#include "threads/thread.h"

#include <string.h>

struct thread *tri_threads;
_Thread_local struct local tri_local;
_Thread_local struct tri_frame *tri_rt_frames;

void tri_stop_now(void) {
  pthread_kill(pthread_self(), __atomic_exchange_n(&tri_local.stop_postponed, 0, __ATOMIC_RELAXED));
}

static bool take_late_signal(signal_set numbers, struct late_signal *taken) {
  struct vector *queue = &tri_local.late_signals;
  FOR_EACH (struct late_signal, late, queue) {
    if (!(numbers & signal_bit(late->number))) continue;
    *taken = *late;
    queue->size -= sizeof *late;
    memmove(late, late + 1, (size_t)(queue->data + queue->size - (char *)late));
    if (!queue->size) tri_vector_free(queue);
    return true;
  }
  return false;
}

void tri_run_late_signals(int number) {
  signal_set mask = tri_mask_signals();
  struct late_signal late;
  while (take_late_signal(number ? signal_bit(number) : ~mask, &late)) {
    tri_os_mask(SIG_SETMASK, late.mask);
    late.run(&late);
    tri_mask_signals();
  }
  tri_os_mask(SIG_SETMASK, mask);
}

#include "base/unwind.h"

#include <unwind.h>

struct protection {
  struct _pthread_cleanup_buffer link;
  void (*undo)(void *);
  void *argument;
};

static void run_undo(void *argument) {
  struct protection *protection = argument;
  protection->undo(protection->argument);
}

struct _pthread_cleanup_buffer *tri_exchange_protected(struct _pthread_cleanup_buffer *calls) {
  struct _pthread_cleanup_buffer probe;
  _pthread_cleanup_push(&probe, NULL, NULL);
  struct _pthread_cleanup_buffer *old = probe.__prev;
  probe.__prev = calls;
  _pthread_cleanup_pop(&probe, false);
  return old;
}

/* The unwinder calls this for each frame of tri_protect that an exception passes. A `cleanup`
 * attribute would do as well, but would make every program need libgcc_s. glibc itself runs the
 * handlers of a thread that ends. */
__attribute__((used)) _Unwind_Reason_Code tri_unwind_personality(int version,
                                                                 _Unwind_Action actions);
_Unwind_Reason_Code tri_unwind_personality(int version, _Unwind_Action actions) {
  (void)version;
  if (!(actions & _UA_CLEANUP_PHASE) || actions & _UA_FORCE_UNWIND) return _URC_CONTINUE_UNWIND;
  for (struct _pthread_cleanup_buffer *link; (link = tri_exchange_protected(NULL));) {
    _pthread_cleanup_pop(link, true);
    if (link->__routine == run_undo) break;
  }
  return _URC_CONTINUE_UNWIND;
}

NOINLINE void tri_protect(void (*body)(void *), void (*undo)(void *), void *argument) {
  __asm__(".cfi_personality 0x1b, tri_unwind_personality"); /* 0x1b: a relative address */
  struct protection protection = {.undo = undo, .argument = argument};
  _pthread_cleanup_push(&protection.link, run_undo, &protection);
  body(argument);
  _pthread_cleanup_pop(&protection.link, false);
}

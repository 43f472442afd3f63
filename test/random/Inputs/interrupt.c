/* `stress` pauses only inside allocations. With INTERRUPT=SEED in the environment, every pause
 * comes instead from x86's trap flag, a seeded number of instructions after some call to
 * interrupt_soon. */
#define _GNU_SOURCE 1
#include "world.h"

#if defined(__x86_64__) && !defined(NO_COLLECTOR)

#include "probe.h"

#include <signal.h>
#include <ucontext.h>

void GC_disable(void); /* <gc.h> is not for typed code */

enum { TRAP_FLAG = 0x100, ONE_CALL_IN = 24, MOST_STEPS = 64 };

static bool enabled;
static volatile long steps_left;
static uint64_t dice; /* not the program's, whose rolls must not depend on pauses */

static unsigned long draw(unsigned long sides) { return roll_dice(&dice, sides); }

static void on_trap(int number, siginfo_t *info, void *context) {
  (void)number, (void)info;
  if (--steps_left > 0) return;
  ((ucontext_t *)context)->uc_mcontext.gregs[REG_EFL] &= ~TRAP_FLAG;
  tri_probe_pause(draw(4) == 0, draw(2) ? SIZE_MAX : 0);
  tri_probe_mark((size_t)1 << draw(16));
}

__attribute__((constructor)) static void install(void) {
  const char *seed = getenv("INTERRUPT");
  if (!seed) return;
  dice = strtoul(seed, NULL, 10);
  sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO}, NULL);
  GC_disable(); /* a pause of the allocator's own blocks signals, and so cannot be stepped */
  enabled = true;
}

NOINLINE void interrupt_soon(void) {
  if (!enabled || steps_left > 0 || draw(ONE_CALL_IN)) return;
  steps_left = 1 + (long)draw(MOST_STEPS);
  __builtin_ia32_writeeflags_u64(__builtin_ia32_readeflags_u64() | TRAP_FLAG);
}

#else
void interrupt_soon(void) {}
#endif

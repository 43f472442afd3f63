/* Runs each sequence under x86's trap flag, with pauses at chosen instructions, and checks the
 * heap.
 *
 * usage: stepper insertion|deletion|both EFFORT [SEQUENCE]
 *
 * The first argument says what the barrier guards. A trial starts in one of three phases and has a
 * pause of one of four kinds at one step, at two steps, or at every step. If trying every way to
 * place one pause, or two, would take more than about EFFORT steps, a seeded sample is run.
 *
 * A stale copy of a reference would hide a loss. So this file never handles one, is compiled with
 * -fzero-call-used-regs=all, and wipes the stack after each call to stage.c or the runtime. */
#define TRICOLOR_NO_PASS
#include "stage.h"

#include "abi.h"
#include "gc.h"
#include "probe.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>
#include <unistd.h>

enum pause { SCAN_NOTHING, THEN_SCAN_ALL, FINISH, FINISH_MAJOR, PAUSE_KINDS };
/* A trial's phase is the kind of the pause before it; FINISH stands for no cycle running. */
enum { PHASES = FINISH + 1, NEVER = -1, EVERY_STEP = -2, TRAP_FLAG = 0x100 };
enum { TRIAL_COST = 50 }; /* its other work, in steps */

struct trial {
  enum pause phase, kinds[2];
  long steps[2];
};

static bool guards_insertion, guards_deletion;
static const struct sequence *sequence;
static struct trial trial;
static volatile long step, pauses_inside;

void call_stepping(void (*function)(void));
void wipe(void);
extern const char stepping_ends[];

static void describe_trial(int number) {
  (void)number;
  dprintf(STDERR_FILENO, "%s fails from phase %d, with pause %d at step %ld and %d at %ld\n",
          sequence->name, trial.phase, trial.kinds[0], trial.steps[0], trial.kinds[1],
          trial.steps[1]);
  _exit(1);
}

static void require(const char *complaint) {
  if (!complaint) return;
  dprintf(STDERR_FILENO, "%s\n", complaint);
  abort();
}

static bool marking(void) { return *(volatile char *)TRI_MARKING_FLAG; }

/* Under a deletion barrier alone, a value must be in the snapshot, so the supply stays a root. */
static bool run_pause(enum pause kind) {
  bool starts = !marking();
  if (guards_insertion) stage_hide_supply();
  wipe();
  enum tri_step result = tri_probe_pause(kind != FINISH, kind >= FINISH ? SIZE_MAX : 0);
  if (result != TRI_STEP_REFUSED) {
    if (guards_deletion && starts) stage_take_snapshot();
    if (guards_deletion && result == TRI_STEP_FINISHED) require(stage_check_snapshot());
    if (kind == THEN_SCAN_ALL) tri_probe_mark(SIZE_MAX);
  }
  if (guards_insertion || result == TRI_STEP_FINISHED)
    stage_restore_supply(result == TRI_STEP_FINISHED);
  wipe();
  return result != TRI_STEP_REFUSED;
}

static void on_trap(int number, siginfo_t *info, void *context) {
  (void)number, (void)info;
  greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
  long now = step++;
  bool last = registers[REG_RIP] == (greg_t)stepping_ends;
  if (trial.steps[0] == EVERY_STEP) pauses_inside += run_pause(trial.kinds[now % 2]);
  for (int i = 0; i < 2; i++)
    if (trial.steps[i] == now) run_pause(trial.kinds[i]);
  if (last || (trial.steps[0] >= 0 && now >= trial.steps[0] && now >= trial.steps[1]))
    registers[REG_EFL] &= ~TRAP_FLAG;
}

static void run_trial(struct trial next) {
  trial = next;
  stage_set();
  run_pause(FINISH);
  if (trial.phase != FINISH) run_pause(trial.phase);
  step = 0;
  call_stepping(sequence->run);
  stage_drop_supply();
  run_pause(FINISH);
  require(marking() ? "the cycle did not end" : stage_check(sequence));
}

/* A barrier's path, and so its length, depends on the phase. */
static long count_steps(void) {
  long most = 0;
  for (enum pause phase = 0; phase < PHASES; phase++) {
    run_trial((struct trial){phase, {0}, {NEVER, NEVER}});
    if (step > most) most = step;
  }
  return most;
}

static long take_digit(long *number, long base) {
  long digit = *number % base;
  *number /= base;
  return digit;
}

/* Returns how many of the placements of `count` pauses were tried. */
static long place_pauses(int count, long steps, long limit) {
  long choices = PAUSE_KINDS * steps, all = PHASES * (count == 1 ? choices : choices * choices);
  long tried = 0;
  for (long i = 0; i < all && i < limit; i++) {
    long code = all <= limit ? i : random() % all;
    struct trial next = {take_digit(&code, PHASES), {0}, {NEVER, NEVER}};
    for (int pause = 0; pause < count; pause++) {
      next.kinds[pause] = take_digit(&code, PAUSE_KINDS);
      next.steps[pause] = take_digit(&code, steps);
    }
    if (all <= limit && count == 2 && next.steps[0] > next.steps[1]) continue;
    run_trial(next);
    tried++;
  }
  return tried;
}

static void test_sequence(long effort) {
  srandom(1);
  long steps = count_steps(), limit = 1 + effort / (steps + TRIAL_COST);
  long singles = place_pauses(1, steps, limit), pairs = place_pauses(2, steps, limit);
  pauses_inside = 0;
  run_trial((struct trial){FINISH, {THEN_SCAN_ALL, FINISH}, {EVERY_STEP, NEVER}});
  for (enum pause kind = 0; kind < PAUSE_KINDS && pauses_inside * TRIAL_COST < effort; kind++)
    run_trial((struct trial){THEN_SCAN_ALL, {kind, kind}, {EVERY_STEP, NEVER}});
  require(pauses_inside ? NULL : "no pause ran inside the sequence");
  printf("%s: %ld steps, %ld trials with one pause, %ld with two\n", sequence->name, steps, singles,
         pairs);
  (void)fflush(stdout);
}

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  guards_insertion = strcmp(argv[1], "deletion") != 0;
  guards_deletion = strcmp(argv[1], "insertion") != 0;
  sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO}, NULL);
  sigaction(SIGABRT, &(struct sigaction){.sa_handler = describe_trial}, NULL);
  sigaction(SIGSEGV, &(struct sigaction){.sa_handler = describe_trial}, NULL);
  GC_disable(); /* a pause of the allocator's own blocks signals, and so cannot be stepped */
  int tested = 0;
  for (sequence = sequences; sequence->name; sequence++) {
    if (argc > 3 && strcmp(argv[3], sequence->name) != 0) continue;
    test_sequence(strtol(argv[2], NULL, 10));
    tested++;
  }
  return tested ? 0 : 2;
}

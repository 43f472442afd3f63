/* Runs each generated program, and prints a digest of the heap that it leaves. */
#include "world.h"

#include <stdio.h>

enum { ROUNDS = 24, DIGEST_EVERY = 8 };

Ref roots[ROOTS];
_Thread_local Ref thread_root;
long last_id;
void *(*volatile copy_function)(void *, const void *, size_t) = memcpy;

static uint64_t dice, digest;
static long visit;

unsigned long roll(unsigned long sides) {
  unsigned long result = roll_dice(&dice, sides);
  interrupt_soon();
  return result;
}

/* Every pause scans what a root points at, so a missing barrier shows only further away. */
Ref pick(void) {
  Ref node = roots[roll(ROOTS)];
  for (unsigned long hops = 1 + roll(3); hops > 0; hops--)
    node = either(roll(2) ? node->group.slots[roll(SLOTS)] : NULL, either(node->pair.left, node));
  return node;
}

tri_ref(Wide) pick_wide(void) {
  Ref owner = roots[roll(2)];
  if (!owner->wide) owner->wide = tri_new(Wide);
  return owner->wide;
}

tri_ref(Huge) pick_huge(void) {
  Ref owner = roots[roll(2)];
  if (!owner->huge) owner->huge = tri_new(Huge);
  return owner->huge;
}

tri_ref(Vector) pick_vector(void) {
  Ref owner = roots[roll(3)];
  if (!owner->vector) owner->vector = new_vector(SHORTEST + (long)roll(300));
  return owner->vector;
}

/* The first roots are never replaced, so their arrays grow old. */
void keep(Ref node) { roots[ROOTS / 2 + roll(ROOTS / 2)] = node; }

void age(void) {
  if (roll(64) == 0) tri_collect();
  for (unsigned long count = roll(24); count > 0; count--) named(tri_new(Node));
}

void maybe_jump(jmp_buf *target) {
  if (roll(3) == 0) longjmp(*target, 1);
}

int by_id(const void *left, const void *right) {
  Ref first = *(const Ref *)left, second = *(const Ref *)right;
  return (int)((first ? first->id : 0) - (second ? second->id : 0));
}

Ref interposed(void) { return pick(); }

static void mix(uint64_t word) { digest = (digest ^ word) * 1099511628211U; }

static bool first_visit(tri_ref(long) visited) {
  bool first = *visited != visit;
  *visited = visit;
  return first;
}

static void walk(Ref node);

static void walk_slots(Slots slots, long count) {
  for (long i = 0; i < count; i++) walk(slots[i]);
}

static void walk(Ref node) {
  mix(node ? node->id : 0);
  if (!node || !first_visit(&node->visit)) return;
  walk(node->pair.left);
  walk(node->pair.right);
  walk_slots(node->group.slots, SLOTS);
  walk(node->group.box.node);
  walk(node->value.node);
  walk(get_fat(node));
  if (node->inside) walk((Ref)(node->inside - 1));
  if (node->word & 1)
    walk((Ref)(node->word - 1));
  else
    mix(node->word);
  if (node->wide && first_visit(&node->wide->visit)) walk_slots(node->wide->slots, WIDE);
  if (node->huge && first_visit(&node->huge->visit)) walk_slots(node->huge->slots, HUGE);
  if (node->vector && first_visit(&node->vector->visit))
    walk_slots(node->vector->slots, node->vector->length);
}

/* Stale words in dead frames would keep lost objects alive, and their holders rescanned. */
NOINLINE static void wipe_stack(void) {
  char below[2048];
  explicit_bzero(below, sizeof below);
}

static void run(const struct program *program) {
  dice = program->seed;
  digest = last_id = 0;
  thread_root = NULL;
  for (int i = 0; i < ROOTS; i++) {
    roots[i] = named(tri_new(Node));
    roots[i]->pair.left = named(tri_new(Node));
  }
  for (int round = 1; round <= ROUNDS; round++) {
    wipe_stack();
    program->round();
    if (round % DIGEST_EVERY) continue;
    visit++;
    walk(thread_root);
    for (int i = 0; i < ROOTS; i++) walk(roots[i]);
  }
  printf("seed %lu: %ld nodes, digest %016llx\n", program->seed, last_id,
         (unsigned long long)digest);
  (void)fflush(stdout);
}

int main(void) {
  for (const struct program *program = programs; program->round; program++) run(program);
  return 0;
}

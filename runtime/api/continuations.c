/* A continuation takes frames off the stack and later puts them back. A pause in between has not
 * held what they point at, though their code goes on as if it had. */
#include "heap/cards.h"
#include "threads/stacks.h"
#include "threads/thread.h"

/* A pause that lands in here finds the frames on the stack, which does as well. */
void tri_rt_hold_stack(void) {
  struct registers registers;
  uintptr_t low = tri_os_save_registers(&registers);
  if (!tri_local.thread || !heap_extent()) return;
  uintptr_t high = tri_stack_top(low);
  for (uintptr_t slot = low; barrier_uses_marks() && slot < high; slot += WORD) {
    uintptr_t word = load_word(slot);
    tri_rt_shade(word);
    if (word % TRI_GRANULE == 0) tri_rt_shade(word - 1); /* it may be just past a tight cell */
  }
  tri_cards_dirty_targets(low, high);
}

void tri_rt_swapped(uint64_t pauses) {
  if (pauses != LOAD(pause_count(), RELAXED)) tri_rt_hold_stack();
}

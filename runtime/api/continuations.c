/* A continuation takes frames off the stack and later puts them back. A pause in between has not
 * held what they point at, though their code goes on as if it had. */
#include "heap/cards.h"
#include "threads/stacks.h"
#include "threads/thread.h"

static void hold_again(uintptr_t word) {
  struct cell cell;
  if (!find_cell(word, &cell)) return;
  tri_rt_shade(word);
  /* The window on either side of a card is all of the object that the pass relies on. */
  if (cell.block->contents == CONTENTS_LEAF) return;
  struct span near = covered_part(cell, word - TRI_WINDOW, word + TRI_WINDOW);
  dirty_cards(near.start, near.end);
}

/* A pause that lands in here finds the frames on the stack, which does as well. */
void tri_rt_hold_stack(void) {
  struct registers registers;
  uintptr_t low = tri_os_save_registers(&registers);
  if (!tri_local.thread || !heap_extent()) return;
  for (uintptr_t slot = low, high = tri_stack_top(low); slot < high; slot += WORD) {
    uintptr_t word = load_word(slot);
    if (!in_heap(word)) continue;
    hold_again(word);
    if (word % TRI_GRANULE == 0) hold_again(word - 1); /* it may be just past a tight cell */
  }
}

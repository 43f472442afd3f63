// A pause scans an open range whole, so a long copy keeps only a short one open. It still copies as
// memmove does.
// RUN: %tricc -O2 -I%src/runtime %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1 %run %t
#include "../Inputs/support.h"

#define TRI_ABI_CONSTANTS_ONLY
#include <abi.h>
#include <sys/mman.h>

static volatile size_t size = 8 * MIB;
static volatile size_t open_size;
static uintptr_t *outer_frame;
static char *trap;

static void find_open_range(int number) {
  (void)number;
  for (volatile uintptr_t *word = __builtin_frame_address(0); word < outer_frame; word++)
    if ((word[0] ^ word[1] ^ word[2]) == TRI_RANGE_SEAL && word[1] > open_size) open_size = word[1];
  mprotect(trap, getpagesize(), PROT_READ);
}

NOINLINE static void copy_over_a_trap(void) {
  char *from = mmap(NULL, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  char *volatile to = tri_alloc(size);
  CHECK(from != MAP_FAILED && mprotect(trap = from + size / 2, getpagesize(), PROT_NONE) == 0);
  signal(SIGSEGV, find_open_range);
  memcpy(to, from, size);
  CHECK(open_size && open_size <= MIB / 4);
}

static void shift(long distance) {
  long count = (long)size / 8 / 8, *words = tri_alloc((count + 2) * sizeof *words);
  for (long i = 0; i < count; i++) words[1 + i] = i;
  memmove(words + 1 + distance, words + 1, count * sizeof *words);
  for (long i = 0; i < count; i++) CHECK(words[1 + distance + i] == i);
}

int main(void) {
  outer_frame = __builtin_frame_address(0);
  copy_over_a_trap();
  shift(1);
  shift(-1);
  return 0;
}

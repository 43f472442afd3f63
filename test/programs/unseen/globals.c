// A shared library without barriers may write to what it finds in a variable that it names, its own
// or the program's. Other variables expose nothing.
// RUN: %clang -O2 -fPIC -shared -DLIBRARY %s -o %t.so
// RUN: for flags in -O2 '-O2 -fno-pic -no-pie' '-O2 -rdynamic -Wl,--hash-style=sysv'; do \
// RUN:   %probed $flags %s %t.so -o %t && %stepped %t || exit 1; done
// RUN: %probed -O2 %s %t.so -o %t && env TRICOLOR_OPTIONS=verify=1 %run %t
extern void **programs[100], **librarys;
void store_in_both(long hidden_first, long hidden_second);

#ifdef LIBRARY
void **librarys;
void store_in_both(long hidden_first, long hidden_second) {
  *(void **)*programs[99] = (void *)~hidden_first;
  *librarys = (void *)~hidden_second;
}
#else
#include "Inputs/scene.h"

void **programs[100], **volatile unnamed;

NOINLINE static void prepare(void) {
  programs[99] = new_slots(), *programs[99] = new_slots();
  librarys = new_slots(), unnamed = new_slots();
}

NOINLINE static void write_both(void) {
  void *volatile tokens[] = {new_token(), new_token()};
  store_in_both(~(long)tokens[0], ~(long)tokens[1]);
}

int main(void) {
  prepare();
  for (int i = 0; i < 3; i++) finish_cycle();
  write_both();
  for (int i = 0; i < 2; i++) finish_cycle();
  require(**(long **)*programs[99] == TOKEN && *(long *)*librarys == TOKEN);
  require(tri_stat("bytes_exposed") == 3 * 4672);
  return 0;
}
#endif

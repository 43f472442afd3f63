// A library without barriers may write to what it finds in a variable that it names, its own
// or the program's. Other variables expose nothing.
// RUN: %clang -O2 -fPIC -shared -DLIBRARY %s -o %t.so
// RUN: for flags in -O2 '-O2 -fno-pic -no-pie' '-O2 -rdynamic -Wl,--hash-style=sysv'; do \
// RUN:   %probed $flags %s %t.so -o %t && %stepped %t || exit 1; done
// RUN: %probed -O2 %s %t.so -o %t && env TRICOLOR_OPTIONS=verify=1 %run %t
//
// The same holds for an object or an archive, however it is named and linked.
// RUN: rm -rf %t.d && mkdir %t.d && %clang -O2 -fPIC -fcommon -c -DLIBRARY %s -o %t.d/plain.o
// RUN: cd %t.d && llvm-ar rc libwhole.a plain.o && llvm-ar rcT libthin.a plain.o && cd ..
// RUN: for flags in %t.d/plain.o '-L%t.d -lwhole -static' '-L %t.d -Wl,-lthin -s -fuse-ld=lld' \
// RUN:   '%t.d/libwhole.a -flto -fvisibility=hidden' '%t.d/libthin.a -flto=thin' \
// RUN:   '%t.d/plain.o -fno-pic -no-pie -fcommon -fdata-sections -Wl,--gc-sections'; do \
// RUN:   %probed -O2 %s $flags -o %t && env TRICOLOR_OPTIONS=verify=1 %run %t || exit 1; done
//
// RUN: %clang -O2 -fPIC -S -DLIBRARY %s -o %t.d/plain.s
// RUN: %probed -O2 %s %t.d/plain.s -o %t && env TRICOLOR_OPTIONS=verify=1 %run %t
//
// A library that binds its own variables as it is linked leaves no trace of their names.
// RUN: %clang -O2 -fPIC -shared -Wl,-Bsymbolic -DLIBRARY %s -o %t.so
// RUN: %probed -O2 -fPIC %s %t.so -o %t && env TRICOLOR_OPTIONS=verify=1 %run %t
//
// The list of names is no file for make to watch, and breaks no link that works without it.
// RUN: %probed -O2 %s %t.d/plain.o -Wl,--dependency-file=%t.d/rules -o %t
// RUN: grep -q plain.o %t.d/rules && not grep /proc %t.d/rules
// RUN: echo 'extern int nowhere; int dead(void) { return nowhere; }' | %clang -xc -c - -o %t.d/dead.o
// RUN: %probed -O2 %s %t.d/plain.o %t.d/dead.o -Wl,--gc-sections -o %t 2>&1 | grep 'warning: the link'
//
// A damaged archive is left for the linker to report.
// RUN: head -c 700 %t.d/libwhole.a > %t.d/libcut.a
// RUN: not %probed -O2 %s %t.d/libcut.a -o %t 2>&1 | grep 'linker command failed'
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

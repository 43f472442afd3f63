// A file that steps a stored pointer down without a barrier keeps cells padded, though another file
// turns interior pointers off. With past-end=off it has the barrier, and cells are tight.
//
// RUN: %tricc -O2 -DSTEP -c %s -o %t.o && %tricc -O2 %s %t.o -o %t && %run %t | grep padded
// RUN: %tricc -O2 -DSTEP --tri-past-end=off -c %s -o %t.o && %tricc -O2 %s %t.o -o %t
// RUN: %run %t | grep tight
// RUN: %tricc -O2 -DSTEP -fPIC -c %s -o %t.o && %tricc -O2 %s %t.o -o %t && %run %t | grep tight
#include <gc.h>
#include <stdio.h>

#ifdef STEP
void pop(long **top) { *top -= 2; }
#else
int main(void) {
  GC_set_all_interior_pointers(0);
  GC_INIT();
  puts(GC_size(GC_MALLOC(16)) > 16 ? "padded" : "tight");
}
#endif

// Plain code has no layouts, so it is told that a fat pointer does not keep its target alive.
// RUN: %tricc -fsyntax-only %s 2>&1 | FileCheck %s
// RUN: %tricc --tri-refs=typed -fsyntax-only %s 2>&1 | count 0
#include <tricolor.h>

struct cursor {
  // CHECK: plain-fat.c:[[@LINE+1]]:{{.*}} warning: tri_fat keeps its target alive only under --tri-refs=typed
  tri_fat(long, 8) at;
};

// A function or a library that is declared harmless exposes nothing. Otherwise the statistics name
// the call.
// RUN: rm -rf %t && mkdir %t && %library -shared -o %t/libwords.so
// RUN: %tricc -O2 -g %s %t/libwords.so -o %t/a
// RUN: env TRICOLOR_OPTIONS=stats=%t/stats.json %run %t/a | FileCheck %s --check-prefix=EXPOSED
// RUN: FileCheck %s --check-prefix=STATS < %t/stats.json
// RUN: for flag in --tri-harmless=count_words '--tri-harmless=store+count_*' --tri-harmless=libwords.so -DMARKED; do \
// RUN:   %tricc -O2 "$flag" %s %t/libwords.so -o %t/a && %run %t/a | FileCheck %s || exit 1; done
// RUN: %tricc -O2 -flto --tri-harmless=count_words -c %s -o %t/a.o
// RUN: %tricc -O2 -flto %t/a.o %t/libwords.so -o %t/a && %run %t/a | FileCheck %s
// CHECK: 0 words, 0 bytes exposed
// EXPOSED: 0 words, 112 bytes exposed
// STATS: "bytes_exposed": 112
// STATS: {"callee": "count_words", "module": "{{.+}}", "offset": {{[0-9]+}}, "objects": 1, "bytes":
// 112}
#include <stdio.h>
#include <tricolor.h>

#ifdef MARKED
#pragma clang attribute push(TRI_HARMLESS, apply_to = function)
#endif
#include "Inputs/library.h"
#ifdef MARKED
#pragma clang attribute pop
#endif

int main(void) {
  long words = count_words(tri_alloc(100), 12) + count_words(tri_alloc_leaf(100), 12);
  printf("%ld words, %d bytes exposed\n", words, (int)tri_stat("bytes_exposed"));
  return 0;
}

// A reference whose only copy is in a local stays whole, in every pipeline that runs SROA. Under
// LTO the narrow access is in another file, so only the linker's SROA can cut the local.
//
// RUN: %S/Inputs/each-barrier %t '%run' %tricc -O2 %s
// RUN: for level in -O1 -O3 -Os -Oz; do %tricc $level %s -o %t && %run %t || exit 1; done
// RUN: for lto in -flto -flto=thin; do \
// RUN:   %tricc -O2 $lto -DONLY_BUMP -c %s -o %t.bump.o && \
// RUN:   %tricc -O2 $lto -DNO_BUMP %s %t.bump.o -o %t && %run %t || exit 1; done
//
// RUN: %clang -I%prefix/include/tricolor -O2 -Xclang -disable-llvm-passes -emit-llvm -c %s -o %t.bc
// RUN: %opt -passes='function(sroa),cgscc(inline),function(sroa,instcombine),tricolor<refs=plain>' %t.bc -o %t.opt.bc
// RUN: %clang -O2 -Xclang -disable-llvm-passes -c %t.opt.bc -o %t.o && %tricc %t.o -o %t && %run %t
//
// Without the plugin, the optimiser does cut them.
// RUN: opt -O2 %t.bc | %opt -passes='tricolor<refs=plain>' -o %t.cut.bc
// RUN: %clang -O2 -Xclang -disable-llvm-passes -c %t.cut.bc -o %t.o && %tricc %t.o -o %t
// RUN: not %run %t > %t.out && grep in_union %t.out && grep by_bytes %t.out && grep in_buffer %t.out
#include "Inputs/watch.h"

#include <string.h>

typedef struct {
  int tag, flags;
  union {
    int number;
    Node *node;
  };
} Value;

void bump(Value *value);
#ifndef NO_BUMP
void bump(Value *value) {
  if (value->tag) value->number++;
}
#endif

#ifndef ONLY_BUMP
static Value *volatile source, *volatile target;

NOINLINE static void collect(void) {
  memset(source, 0, sizeof *source);
  COLLECT();
}

static void copy_bytes(void *to, const void *from, size_t size) {
  for (size_t i = 0; i < size; i++) ((char *)to)[i] = ((const char *)from)[i];
}

NOINLINE static void in_union(void) {
  Value value = *source;
  bump(&value);
  collect();
  *target = value;
}

NOINLINE static void by_bytes(void) {
  Value value;
  copy_bytes(&value, source, sizeof value);
  value.tag++;
  collect();
  copy_bytes(target, &value, sizeof value);
}

NOINLINE static void in_buffer(void) {
  uint32_t halves[4];
  memcpy(halves, source, sizeof halves);
  if (halves[0]) halves[2]++;
  collect();
  memcpy(target, halves, sizeof halves);
}

NOINLINE static void fill(void) {
  source = GC_NEW(Value), target = GC_NEW(Value);
  source->node = new_watched();
  churn(10);
}

NOINLINE static bool loses(void (*carry)(void), const char *name) {
  fill(), scrub(), carry();
  return !is_intact(target->node) && puts(name) >= 0;
}

int main(void) {
  int lost = loses(in_union, "in_union");
  lost += loses(by_bytes, "by_bytes");
  return lost + loses(in_buffer, "in_buffer");
}
#endif

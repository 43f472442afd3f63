// In opt, refs defaults to typed. Plain C must not lose its barriers to that in silence.
// RUN: %clang -O1 -S -emit-llvm %s -o %t.ll
// RUN: not %opt -passes='tricolor<collector=foreign;dirty-function=dirty>' -disable-output %t.ll \
// RUN:   2>&1 | FileCheck %s --check-prefix=REFUSED
// RUN: %opt -S -passes='tricolor<collector=foreign;refs=plain;dirty-function=dirty>' %t.ll \
// RUN:   | FileCheck %s
// RUN: %opt -passes='tricolor<collector=foreign;refs=typed;dirty-function=dirty>' -disable-output %t.ll
// RUN: %clang -O1 -S -emit-llvm '-DSPACE=__attribute__((address_space(1)))' %s -o - \
// RUN:   | %opt -S -passes='tricolor<collector=foreign;dirty-function=dirty>' | FileCheck %s
// REFUSED: no pointer in address space 1; give refs=plain
// CHECK: call void @dirty(
#ifndef SPACE
#define SPACE
#endif

struct node {
  struct node SPACE *next;
};

void link(struct node SPACE *from, struct node SPACE *to) { from->next = to; }

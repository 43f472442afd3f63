// What becomes of each allocation is written beside it, and each function still does what it says.
//
// RUN: %tricc -O2 -Rpass=tricolor -Rpass-missed=tricolor %s -o %t 2>&1 | grep 'remark: allocation' \
// RUN:   | sort -t: -k2n | FileCheck %s
// RUN: timeout 100 %run %t
// RUN: %tricc -O2 --tri-escape=off -Rpass=tricolor -c %s -o %t.o 2>&1 \
// RUN:   | not grep 'allocation removed'
#include <assert.h>
#include <gc.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>

#define CASE __attribute__((noinline)) static
#define NEW() ((Node *)GC_MALLOC(sizeof(Node)))

typedef struct Node {
  struct Node *next;
  long value;
} Node;

static volatile long ten = 10;
static Node *volatile global;
static void nothing(void) {}
static void (*volatile unknown)(void) = nothing;

CASE long read_value(Node *node) { return node->value; }
CASE long read_next(Node *node) { return node->next->value; }
CASE void publish(Node *node) { global = node->next; }
CASE Node *identity(Node *node) { return ten ? node : NULL; }

CASE long carried(long trips) {
  Node *sum = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (scalar)
  for (long i = 0; i < trips; i++) {
    Node *next = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (scalar)
    next->value += sum->value + i;
    sum = next;
  }
  return sum->value;
}

/* The loop's pointer is not the only one to `first`, so it cannot work on a copy. */
CASE long shared(long trips) {
  Node *first = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
  Node *at = first;
#pragma nounroll
  for (long i = 0; i < trips; i++) {
    at->value += 2;
    if (i == ten / 2) at = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
  }
  return 100 * first->value + at->value;
}

CASE long distinct(long trips) {
  Node *older = NULL, *old = NULL;
  long sum = 0;
#pragma nounroll
  for (long i = 0; i < trips; i++) {
    Node *node = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
    assert(node != old && node != older && !read_value(node));
    node->value = i;
    if (older) sum += read_value(older);
    older = old;
    old = node;
  }
  return sum;
}

CASE long circle(void) {
  Node *a = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
  Node *b = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
  *a = (Node){b, 1};
  *b = (Node){a, 2};
  return 10 * read_next(a) + read_next(identity(b));
}

CASE long list(long length) {
  Node *head = NULL;
  for (long i = 0; i < length; i++) {
    Node *node = NEW(); // CHECK: :[[@LINE]]:{{.*}} kept (overlap)
    *node = (Node){head, i};
    head = node;
  }
  long sum = 0;
  for (; head; head = head->next) sum += head->value;
  return sum;
}

CASE void published(void) {
  Node *holder = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
  holder->next = NEW(); // CHECK: :[[@LINE]]:{{.*}} kept (stored)
  publish(holder);
}

CASE Node *returned(void) {
  return identity(NEW()); // CHECK: :[[@LINE]]:{{.*}} kept (returned)
}

CASE uintptr_t hashed(void) {
  return (uintptr_t)NEW() % 16; // CHECK: :[[@LINE]]:{{.*}} kept (address)
}

CASE uintptr_t word_of(Node *node) { return *(uintptr_t *)node; }

CASE uintptr_t disguised(void) {
  Node *holder = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
  holder->next = NEW(); // CHECK: :[[@LINE]]:{{.*}} kept (address)
  return word_of(holder);
}

CASE size_t asked(void) {
  return GC_size(NEW()); // CHECK: :[[@LINE]]:{{.*}} kept (passed)
}

CASE long sizes(void) {
  long sum = read_value(GC_MALLOC(255));       // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
  sum += read_value(GC_MALLOC(256));           // CHECK: :[[@LINE]]:{{.*}} kept (size)
  return sum + read_value(GC_MALLOC(2 * ten)); // CHECK: :[[@LINE]]:{{.*}} kept (size)
}

CASE long recursive(long depth) {
  Node *large = GC_MALLOC(200); // CHECK: :[[@LINE]]:{{.*}} kept (frame-size)
  large->value = depth ? recursive(depth - 1) : 0;
  return read_value(large) + 1;
}

CASE long changed_after_call(void) {
  Node *constant = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
  Node *box = NEW();      // CHECK: :[[@LINE]]:{{.*}} kept (reentry)
  constant->value = 1;
  unknown();
  box->value++;
  return read_value(box) + read_value(constant);
}

CASE long jumped(void) {
  static jmp_buf back;
  Node *box = NEW(); // CHECK: :[[@LINE]]:{{.*}} kept (frame-kind)
  if (setjmp(back)) return box->value;
  box->value = 7;
  longjmp(back, 1);
}

CASE long walked(void) {
  Node *head = NEW(); // CHECK: :[[@LINE]]:{{.*}} kept (walked)
  head->next = global;
  long sum = 0;
  for (Node *at = identity(head); at; at = at->next) sum += read_value(at) + 1;
  return sum;
}

CASE long extend(Node *holder) {
  Node *at = holder->next;
  at->next = NEW();
  return at->value;
}

CASE long lent_to_allocator(void) {
  Node *holder = NEW(); // CHECK: :[[@LINE]]:{{.*}} kept (walked)
  holder->next = global;
  return extend(holder) + 1;
}

CASE long idle_in_loop(long trips) {
  long sum = 0;
#pragma nounroll
  for (long i = 0; i < trips; i++) {
    Node *holder = NEW(); // CHECK: :[[@LINE]]:{{.*}} kept (walked)
    holder->next = global;
    sum += read_next(holder);
    sum += extend(global);
  }
  return sum;
}

typedef struct {
  char bytes[200];
} Block;
static Block blocks[2];

CASE long swaps(long depth) {
  Block *spare = GC_MALLOC(sizeof(Block)); // CHECK: :[[@LINE]]:{{.*}} kept (frame-size)
  *spare = blocks[depth % 2];
  blocks[depth % 2] = blocks[ten % 2];
  blocks[ten % 2] = *spare;
  return depth ? swaps(depth - 1) % ten + 1 : 0;
}

CASE void unread(void) {
  NEW()->value = 1; // CHECK: :[[@LINE]]:{{.*}} kept (garbage)
}

static volatile int finalized;
static void finalize(void *object, void *data) { (void)object, (void)data, finalized++; }

CASE Node *finalizable(void) {
  Node *node = NEW();
  node->value = 5;
  GC_REGISTER_FINALIZER(node, finalize, NULL, NULL, NULL);
  return node;
}

CASE void wipe_stack(void) {
  volatile char bytes[8192];
  for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = 0;
}

/* The slot is a root while its object is in use, and no longer. */
CASE void holds_then_lets_go(void) {
  Node *target = finalizable();
  Node *holder = NEW(); // CHECK: :[[@LINE]]:{{.*}} removed (stack-slot)
  holder->next = target;
  wipe_stack();
  GC_gcollect();
  assert(!finalized && read_next(holder) == 5);
  wipe_stack();
  while (!finalized) assert(!read_value(NEW())); // CHECK: :[[@LINE]]:{{.*}} kept (garbage)
}

int main(void) {
  GC_INIT();
  assert(carried(ten) == 45 && distinct(ten) == 28 && circle() == 21 && list(ten) == 45);
  assert(shared(ten) == 1208);
  published();
  assert(GC_base(global) && GC_base(returned()) && GC_base((void *)disguised()));
  assert(!hashed() && asked() >= sizeof(Node) && !sizes() && recursive(ten) == 11);
  assert(changed_after_call() == 2 && jumped() == 7 && walked() == 2);
  assert(lent_to_allocator() == 1 && swaps(ten) == 10 && !idle_in_loop(ten));
  unread();
  holds_then_lets_go();
}

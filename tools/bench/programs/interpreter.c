/* A stack machine on tagged words, with its frames and operands in the heap. It runs SIZE times a
 * program that builds a list recursively, maps a closure over it and sums the result. */
#include "bench.h"

/* An odd word is an integer; any other is an object or nil. */
typedef uintptr_t Value;
typedef struct {
  Value first, second;
} Pair;

enum Opcode {
  PUSH,
  NIL,
  LOCAL,
  SET,
  CAPTURED,
  ADD,
  CONS,
  FIRST,
  SECOND,
  IF_EMPTY,
  JUMP,
  CLOSURE,
  CALL,
  APPLY,
  RETURN,
};

typedef struct {
  enum Opcode opcode;
  int operand;
} Instruction;

enum { SLOTS = 6, LENGTH = 500 };

typedef struct Frame {
  struct Frame *caller;
  const Instruction *resume;
  Value captured, *top, slots[SLOTS];
} Frame;

enum Function { MAIN, RANGE, MAP, ADDER, SUM };

// clang-format off
static const Instruction functions[][16] = {
    /* main(n, k) = sum(map(range(n, nil), adder capturing k), 0) */
    [MAIN] = {{LOCAL, 0}, {NIL, 0}, {CALL, RANGE}, {LOCAL, 1}, {CLOSURE, ADDER}, {CALL, MAP},
              {PUSH, 0}, {CALL, SUM}, {RETURN, 0}},
    /* range(n, rest) = n == 0 ? rest : range(n - 1, cons(n, rest)) */
    [RANGE] = {{LOCAL, 0}, {IF_EMPTY, 8}, {LOCAL, 0}, {PUSH, -1}, {ADD, 0}, {LOCAL, 0}, {LOCAL, 1},
               {CONS, 0}, {CALL, RANGE}, {RETURN, 0}, {LOCAL, 1}, {RETURN, 0}},
    /* map(list, f) = list == nil ? nil : cons(f(first(list)), map(second(list), f)) */
    [MAP] = {{LOCAL, 0}, {IF_EMPTY, 10}, {LOCAL, 0}, {FIRST, 0}, {LOCAL, 1}, {APPLY, 0}, {LOCAL, 0},
             {SECOND, 0}, {LOCAL, 1}, {CALL, MAP}, {CONS, 0}, {RETURN, 0}, {NIL, 0}, {RETURN, 0}},
    [ADDER] = {{LOCAL, 0}, {CAPTURED, 0}, {ADD, 0}, {RETURN, 0}},
    /* sum(list, total), as a loop */
    [SUM] = {{LOCAL, 0}, {IF_EMPTY, 9}, {LOCAL, 0}, {FIRST, 0}, {LOCAL, 1}, {ADD, 0}, {SET, 1},
             {LOCAL, 0}, {SECOND, 0}, {SET, 0}, {JUMP, -11}, {LOCAL, 1}, {RETURN, 0}},
};
// clang-format on

static Value integer(long n) { return (Value)n << 1 | 1; }
static void push(Frame *frame, Value value) { *frame->top++ = value; }
static Value pop(Frame *frame) { return *--frame->top; }
static Pair *pop_pair(Frame *frame) { return (Pair *)pop(frame); }

static Value cons(Value first, Value second) {
  Pair *pair = GC_MALLOC(sizeof *pair);
  *pair = (Pair){first, second};
  return (Value)pair;
}

/* Every function takes two arguments. A closure's second is the closure itself. */
static Frame *enter(Frame *caller, const Instruction *resume, Value captured) {
  Frame *frame = GC_MALLOC(sizeof *frame);
  frame->caller = caller;
  frame->resume = resume;
  frame->captured = captured;
  frame->slots[1] = pop(caller);
  frame->slots[0] = pop(caller);
  frame->top = frame->slots + 2;
  return frame;
}

static Value run(Value first, Value second) {
  Frame *frame = GC_MALLOC(sizeof *frame);
  frame->top = frame->slots;
  push(frame, first);
  push(frame, second);
  for (const Instruction *next = functions[MAIN];;) {
    Instruction now = *next++;
    Value value;
    switch (now.opcode) {
    case PUSH: push(frame, integer(now.operand)); break;
    case NIL: push(frame, 0); break;
    case LOCAL: push(frame, frame->slots[now.operand]); break;
    case SET: frame->slots[now.operand] = pop(frame); break;
    case CAPTURED: push(frame, frame->captured); break;
    case FIRST: push(frame, pop_pair(frame)->first); break;
    case SECOND: push(frame, pop_pair(frame)->second); break;
    case IF_EMPTY: next += pop(frame) <= integer(0) ? now.operand : 0; break;
    case JUMP: next += now.operand; break;
    case CLOSURE: push(frame, cons(integer(now.operand), pop(frame))); break;
    case ADD:
      value = pop(frame);
      push(frame, pop(frame) + value - 1);
      break;
    case CONS:
      value = pop(frame);
      push(frame, cons(pop(frame), value));
      break;
    case CALL:
      frame = enter(frame, next, 0);
      next = functions[now.operand];
      break;
    case APPLY:
      value = frame->top[-1];
      frame = enter(frame, next, ((Pair *)value)->second);
      next = functions[((Pair *)value)->first >> 1];
      break;
    case RETURN:
      value = pop(frame);
      if (!frame->caller) return value;
      next = frame->resume;
      frame = frame->caller;
      push(frame, value);
      break;
    }
  }
}

int main(int argc, char **argv) {
  GC_INIT();
  long runs = size_argument(argc, argv, 7500), sum = 0;
  for (long k = 0; k < runs; k++) {
    Value result = run(integer(LENGTH), integer(k));
    CHECK(result == integer(LENGTH * (LENGTH + 1) / 2 + LENGTH * k));
    sum += (long)(result >> 1);
  }
  printf("results sum to %ld\n", sum);
  return 0;
}

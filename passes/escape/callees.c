#include "escape/callees.h"

#include "escape/removable.h"
#include "support/bridge.h"
#include "support/calls.h"
#include "support/ir.h"

/* LLVM gives `nofree` to the functions of libc that it knows, if they take no callback. */
static bool is_closed_library(LLVMValueRef callee) {
  return LLVMIsDeclaration(callee) &&
         (ir_has_attribute(callee, "nofree") || ir_has_attribute(callee, "nocallback") ||
          options_list_has("abort+exit+_exit+__assert_fail+GC_init+GC_gcollect+tri_collect",
                           ir_name(callee)));
}

bool is_open_call(struct pass *pass, const struct map *open, LLVMValueRef call) {
  if (returns_twice(call)) return true;
  if (!is_real_call(call) || allocates(pass, call) || ir_is_hold(call)) return false;
  LLVMValueRef callee = ir_callee(call);
  if (callee && is_closed_library(callee)) return false;
  return !known_callee(call) || map_get(open, callee);
}

static bool makes_open_call(struct pass *pass, const struct map *open, LLVMValueRef function) {
  EACH_BLOCK (block, function)
    EACH_INSTRUCTION (instruction, block)
      if (is_open_call(pass, open, instruction)) return true;
  return false;
}

typedef ARRAY(LLVMValueRef) functions;

static void add_once(struct map *set, functions *pending, LLVMValueRef function) {
  if (map_get(set, function)) return;
  map_set(set, function, true);
  PUSH(*pending, function);
}

static void add_callers(struct map *set, functions *pending, LLVMValueRef callee) {
  EACH_USE (use, callee)
    if (ir_callee(LLVMGetUser(use)) == callee)
      add_once(set, pending, ir_function_of(LLVMGetUser(use)));
}

struct map find_open_functions(struct pass *pass) {
  struct map open = {0};
  functions pending = {0};
  EACH_FUNCTION (function, pass)
    if (makes_open_call(pass, &open, function)) add_once(&open, &pending, function);
  while (pending.count) add_callers(&open, &pending, pending.items[--pending.count]);
  RELEASE(pending);
  return open;
}

bool may_call_itself(LLVMValueRef function) {
  enum { MOST_CALLERS = 1000 };
  struct map callers = {0};
  functions pending = {0};
  add_callers(&callers, &pending, function);
  while (pending.count && callers.count < MOST_CALLERS && !map_get(&callers, function))
    add_callers(&callers, &pending, pending.items[--pending.count]);
  bool found = pending.count || map_get(&callers, function);
  map_release(&callers);
  RELEASE(pending);
  return found;
}

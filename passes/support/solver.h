/* A sparse forward dataflow over SSA values, across functions. A value's fact is a set of bits: the
 * union of its seed and of its inputs' facts, each through a monotone function. The least solution
 * is taken, so loops and recursion lose nothing. Only the values asked about, and their inputs, are
 * visited, each a bounded number of times. */
#ifndef TRICOLOR_SOLVER_H
#define TRICOLOR_SOLVER_H

#include <llvm-c/Core.h>
#include <stdbool.h>

#include "support/collections.h"

typedef unsigned transfer(unsigned bits);

struct plan;

struct solver_node {
  LLVMValueRef value; /* a function's entry block stands for its result */
  unsigned bits;
  transfer *filter;
  size_t first_output; /* 1 + an edge's index */
  size_t inputs_begin, inputs_end;
  bool visited; /* for the solver's user */
};

struct solver_edge {
  size_t from, to, next_output;
  transfer *through;
};

struct solver {
  struct plan *plan; /* only for `describe` */
  /* Describes one value by calling the functions below. */
  void (*describe)(struct solver *solver, LLVMValueRef value);
  struct map index;
  ARRAY(struct solver_node) nodes;
  ARRAY(struct solver_edge) edges;
  ARRAY(size_t) changed;
  size_t described;
};

unsigned solve(struct solver *solver, LLVMValueRef value);
struct solver_node *solver_node(struct solver *solver, LLVMValueRef value);
void solver_release(struct solver *solver);

void solver_seed(struct solver *solver, unsigned bits);
/* A null `through` passes the bits as they are. */
void solver_input(struct solver *solver, LLVMValueRef value, transfer *through);
/* Applies `filter` to all that reaches the value. */
void solver_filter(struct solver *solver, transfer *filter);
/* Describes a value that is just one of several others: a phi, a select, a parameter all of whose
 * callers are known, or the result of a function whose body is. Else returns false. */
bool solver_follow(struct solver *solver, LLVMValueRef value);

#endif

/* A small Lisp on Tricolor: reader.c parses, compiler.c builds IR, and main.c runs it. */
#ifndef LISP_H
#define LISP_H

#include <llvm-c/Core.h>
#include <stdio.h>

enum { MAX_NAME = 64 };

struct form {
  enum { NUMBER, SYMBOL, LIST } kind;
  long number;
  char name[MAX_NAME];
  struct form *first; /* of a list */
  struct form *next;  /* in the enclosing list */
};

/* Both of these exit with a message if the program is malformed. */
struct form *read_program(FILE *input);
/* Adds to a module that holds prelude.ll a global for each `define`, and the function ENTRY_NAME,
 * which takes a null frame. */
void compile_program(LLVMModuleRef module, const struct form *program);

void free_forms(struct form *forms);

/* The name that a `define` defines, or NULL for any other form. */
const char *defined_name(const struct form *form);

#define ENTRY_NAME "program"
#define GLOBAL_PREFIX "global."

#endif

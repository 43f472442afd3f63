/* Text to forms. These live in malloc's heap: only compiled code touches the collector's. */
#include "lisp.h"

#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

static int next_character(FILE *input) {
  int c = getc(input);
  for (; isspace(c) || c == ';'; c = getc(input))
    if (c == ';')
      while (c != '\n' && c != EOF) c = getc(input);
  return c;
}

static void read_atom(FILE *input, int c, struct form *atom) {
  size_t length = 0;
  for (; c != EOF && !isspace(c) && !strchr("();", c); c = getc(input)) {
    if (length + 1 == MAX_NAME) errx(1, "the name %s... is too long", atom->name);
    atom->name[length++] = (char)c;
  }
  if (!length) errx(1, "the program is not text");
  ungetc(c, input);

  char *end;
  errno = 0;
  atom->number = strtol(atom->name, &end, 10);
  atom->kind = *end ? SYMBOL : NUMBER;
  if (atom->kind == NUMBER && errno) errx(1, "%s does not fit in 64 bits", atom->name);
}

static struct form *read_until(FILE *input, int closer) {
  struct form *first = NULL, **link = &first;
  for (int c; (c = next_character(input)) != closer;) {
    if (c == EOF || c == ')') errx(1, "unbalanced parentheses");
    struct form *form = *link = calloc(1, sizeof *form);
    if (!form) err(1, "cannot read the program");
    link = &form->next;
    if (c == '(') {
      form->kind = LIST;
      form->first = read_until(input, ')');
    } else {
      read_atom(input, c, form);
    }
  }
  return first;
}

struct form *read_program(FILE *input) { return read_until(input, EOF); }

void free_forms(struct form *forms) {
  while (forms) {
    struct form *next = forms->next;
    free_forms(forms->first);
    free(forms);
    forms = next;
  }
}

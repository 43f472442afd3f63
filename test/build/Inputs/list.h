#ifndef LIST_H
#define LIST_H

struct cell {
  struct cell *next;
  long value;
};

struct cell *append(struct cell *last, long value);

#endif

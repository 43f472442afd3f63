/* A library that knows nothing of any collector, and is built without the pass. */
#ifndef QUEUE_H
#define QUEUE_H

typedef struct Link {
  struct Link *next, *previous;
} Link;

/* A queue is a ring, through a link that belongs to no item. */
void queue_clear(Link *queue);
void queue_add(Link *queue, Link *item);
Link *queue_take(Link *queue);

#endif

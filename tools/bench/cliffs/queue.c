#include "queue.h"

void queue_clear(Link *queue) { queue->next = queue->previous = queue; }

void queue_add(Link *queue, Link *item) {
  *item = (Link){queue, queue->previous};
  queue->previous->next = item;
  queue->previous = item;
}

Link *queue_take(Link *queue) {
  Link *item = queue->next;
  queue->next = item->next;
  item->next->previous = queue;
  *item = (Link){0};
  return item;
}

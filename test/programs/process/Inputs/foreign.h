/* A library that the pass never sees. */
#ifndef FOREIGN_H
#define FOREIGN_H

#include <pthread.h>
#include <ucontext.h>

/* The thread starts with every signal blocked, as a library's workers often do. */
pthread_t foreign_start(void *(*body)(void *), void *argument);
void foreign_join(pthread_t thread);
/* Returns NULL, or non-NULL if a signal cut the sleep short. */
void *foreign_sleep(void *unused);
void foreign_store(void **slot, void *value);
void foreign_swap(ucontext_t *from, ucontext_t *to);

#endif

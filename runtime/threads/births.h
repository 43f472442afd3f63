/* Threads made by instrumented code register themselves. glibc keeps their arguments and results
 * where no pause looks, so the runtime keeps copies. */
#ifndef TRICOLOR_THREADS_BIRTHS_H
#define TRICOLOR_THREADS_BIRTHS_H

#include "base/base.h"

#include <pthread.h>
#include <threads.h>

/* As pthread_create, with one of the two functions. */
int tri_birth_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*function)(void *),
                     thrd_start_t c11_function, void *argument);
/* The calling thread is about to end. */
void tri_birth_set_result(void *result);
/* Called before a thread is joined or detached, after which a new thread may get its identifier at
 * once. The claim keeps that thread's joiner off this record. It may be null. */
struct birth *tri_birth_claim(pthread_t thread);
void tri_birth_unclaim(struct birth *birth, bool for_good);

/* In a pause: visits the arguments and results of threads that have not started, or have not been
 * joined. */
void tri_births_visit(span_visitor *visit);
/* In a forked child. */
void tri_births_forget(void);

#endif

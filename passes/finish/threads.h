/* OpenMP's threads, which a library starts and which then run our code. */
#ifndef TRICOLOR_FINISH_THREADS_H
#define TRICOLOR_FINISH_THREADS_H

#include "support/pass.h"

void adopt_threads(struct pass *pass);

#endif

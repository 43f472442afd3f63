/* Makes sure that code without barriers is given only exposed objects: see abi.h. Whether a callee
 * has barriers is known only once the program runs, so that is when each call finds out. */
#ifndef TRICOLOR_UNSEEN_EXPOSE_H
#define TRICOLOR_UNSEEN_EXPOSE_H

#include "support/pass.h"

void expose_arguments(struct pass *pass);

#endif

/* The sizes of a module's globals, for a link in which code without barriers names them. */
#ifndef TRICOLOR_UNSEEN_SIZES_H
#define TRICOLOR_UNSEEN_SIZES_H

#include "support/pass.h"

void publish_sizes(struct pass *pass);

#endif

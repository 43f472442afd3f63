/* Builds that were written for Boehm's collector: what names its library or headers means ours. */
#ifndef TRICOLOR_CC_LIBGC_H
#define TRICOLOR_CC_LIBGC_H

#include "request.h"

/* Rewrites the request's words for clang. `headers` is our counterpart of /usr/include/gc. */
void replace_libgc(struct request *request, const char *headers);

/* Warns of sources that would load Boehm's library at run time, where no link can replace it. */
void warn_of_loaded_libgc(const struct request *request);

#endif

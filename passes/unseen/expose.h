/* The stages that deal with calls into code that the pass never saw. */
#ifndef TRICOLOR_UNSEEN_EXPOSE_H
#define TRICOLOR_UNSEEN_EXPOSE_H

#include "support/pass.h"

void survey_calls(struct pass *pass);
void expose_arguments(struct pass *pass);

#endif

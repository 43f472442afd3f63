/* Code without barriers may write to an object that it finds in a global. The runtime can see which
 * globals a shared library names, but of a static link no trace is left. So the driver lists them,
 * in an object of its own: see TRI_NOTE_NAME in abi.h. */
#ifndef TRICOLOR_CC_VARIABLES_H
#define TRICOLOR_CC_VARIABLES_H

#include "request.h"

/* Returns that object's path, or NULL if the link needs none. */
const char *list_named_variables(const struct request *request, const char *clang);
/* Runs clang's command with that object added, or failing that without. Returns its exit status. */
int link_with_list(const struct request *request, const struct words *command, const char *list);

#endif

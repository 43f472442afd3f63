/* The global variables, anyone's, that code without barriers refers to by name. A shared library's
 * relocations show them, and tricolor-cc lists those of a static link in a note. */
#ifndef TRICOLOR_FEATURES_VARIABLES_H
#define TRICOLOR_FEATURES_VARIABLES_H

#include "base/vector.h"

/* In a pause: their spans. */
const struct vector *tri_named_variables(void);
/* With the heap locked: a module has been loaded and relocated. */
void tri_named_variables_changed(void);

#endif

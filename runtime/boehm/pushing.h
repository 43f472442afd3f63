/* Roots that the program pushes in each pause, and its view of the mark bits. */
#ifndef TRICOLOR_BOEHM_PUSHING_H
#define TRICOLOR_BOEHM_PUSHING_H

#include "mark/feature.h"

/* Whether the program has a procedure that pushes roots. */
bool tri_pushes_roots(void);
/* In a pause: calls it, unless that is done. */
void tri_push_roots(void);
extern const struct feature tri_pushing_feature;

#endif

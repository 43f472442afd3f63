/* Fences, at the builder. */
#ifndef TRICOLOR_LOWER_FENCES_H
#define TRICOLOR_LOWER_FENCES_H

#include "support/pass.h"

enum fence { FENCE_COMPILER, FENCE_STORE_STORE, FENCE_STORE_LOAD };

void emit_fence(struct pass *pass, enum fence fence);

#endif

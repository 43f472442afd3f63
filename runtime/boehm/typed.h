/* libgc's descriptions of which words may be pointers, as fixed layouts. */
#ifndef TRICOLOR_BOEHM_TYPED_H
#define TRICOLOR_BOEHM_TYPED_H

#include "heap/space.h"

/* For a mark descriptor that is a length or a bitmap. */
struct layout *tri_layout_of_descriptor(uintptr_t descriptor);

#endif

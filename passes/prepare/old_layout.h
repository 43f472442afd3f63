/* Finds the data layout that a module's file declares, which LLVM's readers replace unasked. */
#ifndef TRICOLOR_PREPARE_OLD_LAYOUT_H
#define TRICOLOR_PREPARE_OLD_LAYOUT_H

#include <stdbool.h>

/* Whether the path names bitcode or a .ll file with the x86-64 layout from before LLVM 18. */
bool declares_old_layout(const char *path);

#endif

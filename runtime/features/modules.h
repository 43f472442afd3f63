/* What the dynamic linker knows: where it sends a call, and which variables a library names. A
 * shared library cannot take its callee's address, for then it would not load while the callee is
 * undefined. */
#ifndef TRICOLOR_FEATURES_MODULES_H
#define TRICOLOR_FEATURES_MODULES_H

#include "abi.h"
#include "base/vector.h"

/* Where the code at `address` goes, if it is a direct jump, or a PLT entry; else 0. */
uintptr_t tri_jump_target(uintptr_t address);
uintptr_t tri_plt_target(uintptr_t address);
/* False in a static program, where nothing tells glibc's code from the rest. */
bool tri_is_in_glibc(uintptr_t function);
/* Binds those lazy PLT entries of the module of `call` whose targets are defined and wanted. */
void tri_bind_module(tri_lookup_caller *call, uintptr_t (*is_wanted)(uintptr_t function));
/* In a pause: the spans of the global variables, anyone's, that code without barriers refers to by
 * name. */
const struct vector *tri_named_variables(void);
/* With the heap locked: a module has been loaded and relocated. */
void tri_named_variables_changed(void);

#endif

/* What the dynamic linker knows: what is loaded, and where it sends a call. A
 * shared library cannot take its callee's address, for then it would not load while the callee is
 * undefined. */
#ifndef TRICOLOR_FEATURES_MODULES_H
#define TRICOLOR_FEATURES_MODULES_H

#include "abi.h"
#include "base/base.h"

#include <link.h>

/* Where the code at `address` goes, if it is a direct jump, or a PLT entry; else 0. */
uintptr_t tri_jump_target(uintptr_t address);
uintptr_t tri_plt_target(uintptr_t address);
/* False in a static program, where nothing tells glibc's code from the rest. */
bool tri_is_in_glibc(uintptr_t function);
/* Binds those lazy PLT entries of the module of `call` whose targets are defined and wanted. */
void tri_bind_module(tri_lookup_caller *call, uintptr_t (*is_wanted)(uintptr_t function));

struct module {
  uintptr_t inside, base;
  struct span code; /* the segment of `inside` */
  const ElfW(Dyn) * dynamic;
  bool is_library, is_writable;
};

/* All zero but `inside`, if no module is there. */
struct module tri_module_at(uintptr_t address);
/* Entries of its dynamic section; 0 or null if it has none. */
uintptr_t tri_module_value(const struct module *module, ElfW(Sxword) tag);
const void *tri_module_table(const struct module *module, ElfW(Sxword) tag);

#endif

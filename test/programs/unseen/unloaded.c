// A module that was compiled for a program and linked as a library is forgotten once it is
// unloaded.
// RUN: %tricc -O2 -fPIE -DPLUGIN -c %s -o %t.o && %tricc -shared %t.o -o %t.so
// RUN: %probed -O2 %s -o %t && %run %t %t.so
#ifdef PLUGIN
int is_null(void *object) { return !object; }
#else
#include "../core/Inputs/check.h"

#include <abi.h>
#include <dlfcn.h>
#include <tricolor.h>

int main(int argc, char **argv) {
  void *plugin = dlopen(argv[argc - 1], RTLD_NOW), *function = dlsym(plugin, "is_null");
  void *volatile *known = (void **)TRI_KNOWN_TABLE + (uint16_t)(uintptr_t)function;
  require(!((int (*)(void *))function)(tri_alloc(16)) && *known == function);
  require(!dlclose(plugin) && !*known);
  return 0;
}
#endif

// A plugin loads although it names functions that nothing defines yet. Its calls expose nothing if
// their callees have barriers, and reach the version that it was linked with.
// RUN: rm -rf %t && mkdir %t && %library -shared -o %t/library.so
// RUN: echo 'OLD { fill; make; fill_all; version; }; NEW { version; } OLD;' > %t/versions
// RUN: %tricc -O2 -fPIC -shared -DVERSIONS %s %S/Inputs/other.c -Wl,--version-script=%t/versions -o %t/other.so
// RUN: %tricc -O2 -fPIC -shared -DLATE %s -o %t/late.so && %tricc -O2 %s -o %t/host
// RUN: for flags in -O0 -O2 '-O2 -fuse-ld=lld' %if native %{ '-O2 -fuse-ld=gold' %} \
// RUN:   %if x86_64 && native %{ '-O2 -fcf-protection -fuse-ld=lld -Wl,-z,force-ibt' %}; do \
// RUN:   %tricc $flags -fPIC -shared -DPLUGIN %s %t/other.so %t/library.so -Wl,-z,lazy -o %t/plugin.so && \
// RUN:   %run %t/host %t/plugin.so %t/late.so || exit 1; done
#include "../core/Inputs/check.h"

#include <dlfcn.h>
#include <tricolor.h>

#ifdef PLUGIN
#include "Inputs/library.h"

void never(void *object), never_variadic(void *object, ...), never_by_value(struct large large);
long late(void *object), old_version(void *object);
__asm__(".symver old_version, version@OLD");
void **make(size_t size);
void fill(void **slot, void *value), fill_all(void **slot, int count, ...);

long run(int step) {
  void **object = make(100);
  fill(object, make(16));
  fill_all(object + 1, 1, object);
  if (step < 0)
    never(object), never_variadic(object), never_by_value((struct large){.slot = object});
  if (step == 1) return old_version(NULL);
  if (step == 2) store(make(100), NULL);
  return step == 3 ? late(object) : object[1] == object;
}
#elif defined VERSIONS
long first(void *object) { return object ? 0 : 1; }
long second(void *object) { return object ? 0 : 2; }
__asm__(".symver first, version@OLD\n.symver second, version@@NEW");
#elif defined LATE
long late(void *object) { return object ? 42 : 0; }
#else
int main(int argc, char **argv) {
  void *plugin = dlopen(argv[argc - 2], RTLD_LAZY);
  require(plugin && !dlerror());
  long (*run)(int step) = (long (*)(int))dlsym(plugin, "run");
  require(run(0) == 1 && run(1) == 1 && tri_stat("bytes_exposed") == 0);
  require(run(2) == 1 && tri_stat("bytes_exposed") == 112);
  require(dlopen(argv[argc - 1], RTLD_LAZY | RTLD_GLOBAL) && run(3) == 42);
  uint64_t exposed = tri_stat("bytes_exposed");
  require(run(3) == 42 && tri_stat("bytes_exposed") == exposed);
  return 0;
}
#endif

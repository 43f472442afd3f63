/* Attaches a program's modules before the constructors of its shared libraries, which may call
 * them. Only a program may have a .preinit_array, so this is no part of the runtime. */
#include "abi.h"

typedef void attacher(void);
extern attacher *const first[] __asm__("__start_" TRI_ATTACH_SECTION) __attribute__((weak));
extern attacher *const end[] __asm__("__stop_" TRI_ATTACH_SECTION) __attribute__((weak));
/* Or a program with no such section would find that of a library. */
__asm__(".hidden __start_" TRI_ATTACH_SECTION ", __stop_" TRI_ATTACH_SECTION);

static void attach_all(int count, char **arguments, char **environment) {
  (void)count, (void)arguments;
  tri_rt_preinit(environment);
  for (attacher *const *entry = first; entry != end; entry++) (*entry)();
}

__attribute__((used, section(".preinit_array"))) static void (*preinit)(int, char **,
                                                                        char **) = attach_all;

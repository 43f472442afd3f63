/* Forced into each of the runtime's sources when it is built for TSan. */
#include "../../../../runtime/base/base.h"

#include <link.h>

/* By design, the collector reads words of the heap and the roots while others write them. */
__attribute__((noinline, unused, disable_sanitizer_instrumentation)) static uintptr_t
load_word_unseen(uintptr_t slot) {
  return *(volatile uintptr_t *)slot;
}
#define load_word load_word_unseen

/* A pause holds the loader's lock, which TSan needs to write a report. So the libraries are walked
 * without it; these programs load none. */
struct modules {
  struct dl_phdr_info items[32];
  int count;
};

static inline int note_module(struct dl_phdr_info *module, size_t size, void *argument) {
  struct modules *modules = argument;
  (void)size;
  modules->items[modules->count++] = *module;
  return modules->count == sizeof modules->items / sizeof *module;
}

static inline int iterate_unlocked(int (*visit)(struct dl_phdr_info *, size_t, void *),
                                   void *data) {
  static struct modules modules;
  if (!modules.count) dl_iterate_phdr(note_module, &modules);
  int result = 0;
  for (int i = 0; i < modules.count && !result; i++)
    result = visit(&modules.items[i], sizeof *modules.items, data);
  return result;
}

#define dl_iterate_phdr iterate_unlocked

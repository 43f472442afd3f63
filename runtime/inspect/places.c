#include "inspect/places.h"

#include <limits.h>
#include <link.h>
#include <sys/auxv.h>
#include <unistd.h>

const char *tri_program_path(void) {
  static char path[PATH_MAX];
  if (*path || readlink("/proc/self/exe", path, sizeof path - 1) > 0) return path;
  return (const char *)getauxval(AT_EXECFN);
}

static int find_module(struct dl_phdr_info *module, size_t size, void *argument) {
  struct place *place = argument;
  (void)size;
  for (const ElfW(Phdr) *part = module->dlpi_phdr; part < module->dlpi_phdr + module->dlpi_phnum;
       part++) {
    if (part->p_type != PT_LOAD ||
        place->offset - module->dlpi_addr - part->p_vaddr >= part->p_memsz)
      continue;
    *place = (struct place){*module->dlpi_name ? module->dlpi_name : tri_program_path(),
                            place->offset - module->dlpi_addr};
    return 1;
  }
  return 0;
}

struct place tri_place_of(const void *address) {
  struct place place = {"", (uintptr_t)address};
  dl_iterate_phdr(find_module, &place);
  return place;
}

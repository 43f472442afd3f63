#include "features/modules.h"

#include <dlfcn.h>
#include <gnu/libc-version.h>
#include <link.h>
#include <string.h>

/* ---- Reading jumps. Each byte is read only once those before it show that it is there. */

INLINE int32_t int_at(uintptr_t address) {
  int32_t value;
  memcpy(&value, (void *)address, sizeof value);
  return value;
}

#ifdef __x86_64__
enum { JUMP_SLOT = R_X86_64_JUMP_SLOT };

INLINE bool skip(uintptr_t *address, const char *bytes) {
  size_t count = 0;
  for (; bytes[count]; count++)
    if (((const char *)*address)[count] != bytes[count]) return false;
  *address += count;
  return true;
}

INLINE uintptr_t relative(uintptr_t field) {
  return field + 4 + (uintptr_t)(intptr_t)int_at(field);
}

#define ENDBR64 "\xf3\x0f\x1e\xfa"

uintptr_t tri_jump_target(uintptr_t address) {
  skip(&address, ENDBR64);
  return skip(&address, "\xe9") ? relative(address) : 0;
}

uintptr_t tri_plt_target(uintptr_t address) {
  skip(&address, ENDBR64);
  if (skip(&address, "\x41\xbb")) address += 4; /* mold's mov $index, %r11d */
  skip(&address, "\xf2");                       /* bnd */
  return skip(&address, "\xff\x25") ? load_word(relative(address)) : 0;
}
#else
enum { JUMP_SLOT = R_AARCH64_JUMP_SLOT };

INLINE uint32_t code_at(uintptr_t address) { return (uint32_t)int_at(address); }
INLINE uintptr_t after_bti(uintptr_t address) {
  return code_at(address) == 0xd503245f ? address + 4 : address;
}
INLINE uintptr_t extended(uint64_t field, unsigned bits) {
  uint64_t sign = UINT64_C(1) << (bits - 1);
  return ((field & (2 * sign - 1)) ^ sign) - sign;
}

uintptr_t tri_jump_target(uintptr_t address) {
  address = after_bti(address);
  return code_at(address) >> 26 == 5 ? address + 4 * extended(code_at(address), 26) : 0;
}

/* adrp x16, page;  ldr x17, [x16, offset];  add x16, x16, offset;  br x17 */
uintptr_t tri_plt_target(uintptr_t address) {
  address = after_bti(address);
  uint32_t page = code_at(address);
  if ((page & 0x9f00001f) != 0x90000010 || (code_at(address + 4) & 0xffc003ff) != 0xf9400211 ||
      (code_at(address + 8) & 0xffc003ff) != 0x91000210 || code_at(address + 12) != 0xd61f0220)
    return 0;
  uintptr_t pages = extended((page >> 5) << 2 | (page >> 29 & 3), 21);
  return load_word(align_down(address, 4 * KIB) + pages * 4 * KIB +
                   (code_at(address + 4) >> 10 & 0xfff) * WORD);
}
#endif

/* ---- Modules */

static int take_if_inside(struct dl_phdr_info *info, size_t size, void *argument) {
  (void)size;
  struct module *result = argument,
                found = {.base = info->dlpi_addr, .is_library = *info->dlpi_name != '\0'};
  for (const ElfW(Phdr) *part = info->dlpi_phdr; part < info->dlpi_phdr + info->dlpi_phnum;
       part++) {
    struct span span = {found.base + part->p_vaddr, found.base + part->p_vaddr + part->p_memsz};
    if (part->p_type == PT_DYNAMIC) found.dynamic = (const ElfW(Dyn) *)span.start;
    if (part->p_type == PT_LOAD && contains(span, result->inside))
      found.code = span, found.is_writable = part->p_flags & PF_W;
  }
  if (found.code.end) *result = found;
  return found.code.end != 0;
}

struct module tri_module_at(uintptr_t address) {
  struct module module = {.inside = address};
  dl_iterate_phdr(take_if_inside, &module);
  return module;
}

static struct span glibc;

__attribute__((constructor(101))) static void find_glibc(void) {
  struct module module = tri_module_at((uintptr_t)gnu_get_libc_version);
  if (module.is_library) glibc = module.code;
}

bool tri_is_in_glibc(uintptr_t function) { return contains(glibc, function); }

uintptr_t tri_module_value(const struct module *module, ElfW(Sxword) tag) {
  for (const ElfW(Dyn) *entry = module->dynamic; entry && entry->d_tag != DT_NULL; entry++)
    if (entry->d_tag == tag) return entry->d_un.d_val;
  return 0;
}

/* The loader has relocated some of these, and not others. */
const void *tri_module_table(const struct module *module, ElfW(Sxword) tag) {
  uintptr_t value = tri_module_value(module, tag);
  return (const void *)(value && value < module->base ? value + module->base : value);
}

static const void *after(const void *record, size_t offset) {
  return offset ? (const char *)record + offset : NULL;
}

/* The version that the module asks of a symbol, or null. */
static const char *version_of(const struct module *module, size_t symbol) {
  const ElfW(Half) *indices = tri_module_table(module, DT_VERSYM);
  const char *strings = tri_module_table(module, DT_STRTAB);
  unsigned index = indices ? indices[symbol] & 0x7fff : 0;
  if (index <= VER_NDX_GLOBAL) return NULL;
  for (const ElfW(Verneed) *file = tri_module_table(module, DT_VERNEED); file;
       file = after(file, file->vn_next))
    for (const ElfW(Vernaux) *need = after(file, file->vn_aux); need;
         need = after(need, need->vna_next))
      if (need->vna_other == index) return strings + need->vna_name;
  for (const ElfW(Verdef) *own = tri_module_table(module, DT_VERDEF); own;
       own = after(own, own->vd_next))
    if (own->vd_ndx == index && own->vd_aux)
      return strings + ((const ElfW(Verdaux) *)after(own, own->vd_aux))->vda_name;
  return NULL;
}

/* What the loader would bind the symbol to, or 0 if that is unsure or unwanted. dlsym searches the
 * scope of its caller, as the loader does, but prefers the newest version. */
static uintptr_t look_up(const struct module *module, size_t symbol, tri_lookup_caller *call,
                         uintptr_t (*is_wanted)(uintptr_t function)) {
  const ElfW(Sym) *symbols = tri_module_table(module, DT_SYMTAB);
  const char *name = (const char *)tri_module_table(module, DT_STRTAB) + symbols[symbol].st_name;
  const char *version = version_of(module, symbol);
  void *found = call((void (*)(void))dlsym, name, NULL);
  if (!found || !is_wanted((uintptr_t)found)) return 0;
  struct module home = tri_module_at((uintptr_t)found);
  bool is_sure = !tri_module_value(&home, DT_VERDEF) ||
                 (version && call((void (*)(void))dlvsym, name, version) == found);
  return is_sure ? (uintptr_t)found : 0;
}

void tri_bind_module(tri_lookup_caller *call, uintptr_t (*is_wanted)(uintptr_t function)) {
  struct module module = tri_module_at((uintptr_t)call);
  const ElfW(Rela) *slots = tri_module_table(&module, DT_JMPREL);
  if (!slots || tri_module_value(&module, DT_FLAGS) & DF_BIND_NOW ||
      tri_module_value(&module, DT_FLAGS_1) & DF_1_NOW)
    return;
  for (size_t i = tri_module_value(&module, DT_PLTRELSZ) / sizeof *slots; i--;) {
    uintptr_t *slot = (uintptr_t *)(module.base + slots[i].r_offset);
    /* One that is not bound yet points back into the PLT. */
    if (ELF64_R_TYPE(slots[i].r_info) != JUMP_SLOT || !contains(module.code, *slot)) continue;
    uintptr_t target = look_up(&module, ELF64_R_SYM(slots[i].r_info), call, is_wanted);
    if (target && target != *slot) STORE(slot, target, RELAXED);
    if (!target) (void)dlerror();
  }
}

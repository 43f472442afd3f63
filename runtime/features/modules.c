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
enum { JUMP_SLOT = R_X86_64_JUMP_SLOT, GOT_SLOT = R_X86_64_GLOB_DAT, ADDRESS = R_X86_64_64 };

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
enum { JUMP_SLOT = R_AARCH64_JUMP_SLOT, GOT_SLOT = R_AARCH64_GLOB_DAT, ADDRESS = R_AARCH64_ABS64 };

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

struct module {
  uintptr_t inside, base;
  struct span code; /* the segment of `inside` */
  const ElfW(Dyn) * dynamic;
  bool is_library, is_writable;
};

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

static struct module module_at(uintptr_t address) {
  struct module module = {.inside = address};
  dl_iterate_phdr(take_if_inside, &module);
  return module;
}

static struct span glibc;

__attribute__((constructor(101))) static void find_glibc(void) {
  struct module module = module_at((uintptr_t)gnu_get_libc_version);
  if (module.is_library) glibc = module.code;
}

bool tri_is_in_glibc(uintptr_t function) { return contains(glibc, function); }

static uintptr_t value_of(const struct module *module, ElfW(Sxword) tag) {
  for (const ElfW(Dyn) *entry = module->dynamic; entry && entry->d_tag != DT_NULL; entry++)
    if (entry->d_tag == tag) return entry->d_un.d_val;
  return 0;
}

/* The loader has relocated some of these, and not others. */
static const void *table_of(const struct module *module, ElfW(Sxword) tag) {
  uintptr_t value = value_of(module, tag);
  return (const void *)(value && value < module->base ? value + module->base : value);
}

static const void *after(const void *record, size_t offset) {
  return offset ? (const char *)record + offset : NULL;
}

/* The version that the module asks of a symbol, or null. */
static const char *version_of(const struct module *module, size_t symbol) {
  const ElfW(Half) *indices = table_of(module, DT_VERSYM);
  const char *strings = table_of(module, DT_STRTAB);
  unsigned index = indices ? indices[symbol] & 0x7fff : 0;
  if (index <= VER_NDX_GLOBAL) return NULL;
  for (const ElfW(Verneed) *file = table_of(module, DT_VERNEED); file;
       file = after(file, file->vn_next))
    for (const ElfW(Vernaux) *need = after(file, file->vn_aux); need;
         need = after(need, need->vna_next))
      if (need->vna_other == index) return strings + need->vna_name;
  for (const ElfW(Verdef) *own = table_of(module, DT_VERDEF); own; own = after(own, own->vd_next))
    if (own->vd_ndx == index && own->vd_aux)
      return strings + ((const ElfW(Verdaux) *)after(own, own->vd_aux))->vda_name;
  return NULL;
}

/* What the loader would bind the symbol to, or 0 if that is unsure or unwanted. dlsym searches the
 * scope of its caller, as the loader does, but prefers the newest version. */
static uintptr_t look_up(const struct module *module, size_t symbol, tri_lookup_caller *call,
                         uintptr_t (*is_wanted)(uintptr_t function)) {
  const ElfW(Sym) *symbols = table_of(module, DT_SYMTAB);
  const char *name = (const char *)table_of(module, DT_STRTAB) + symbols[symbol].st_name;
  const char *version = version_of(module, symbol);
  void *found = call((void (*)(void))dlsym, name, NULL);
  if (!found || !is_wanted((uintptr_t)found)) return 0;
  struct module home = module_at((uintptr_t)found);
  bool is_sure = !value_of(&home, DT_VERDEF) ||
                 (version && call((void (*)(void))dlvsym, name, version) == found);
  return is_sure ? (uintptr_t)found : 0;
}

void tri_bind_module(tri_lookup_caller *call, uintptr_t (*is_wanted)(uintptr_t function)) {
  struct module module = module_at((uintptr_t)call);
  const ElfW(Rela) *slots = table_of(&module, DT_JMPREL);
  if (!slots || value_of(&module, DT_FLAGS) & DF_BIND_NOW ||
      value_of(&module, DT_FLAGS_1) & DF_1_NOW)
    return;
  for (size_t i = value_of(&module, DT_PLTRELSZ) / sizeof *slots; i--;) {
    uintptr_t *slot = (uintptr_t *)(module.base + slots[i].r_offset);
    /* One that is not bound yet points back into the PLT. */
    if (ELF64_R_TYPE(slots[i].r_info) != JUMP_SLOT || !contains(module.code, *slot)) continue;
    uintptr_t target = look_up(&module, ELF64_R_SYM(slots[i].r_info), call, is_wanted);
    if (target && target != *slot) STORE(slot, target, RELAXED);
    if (!target) (void)dlerror();
  }
}

/* ---- Variables that code without barriers name */

static struct vector variables; /* of struct span */
static unsigned long long changes_seen;

static const ElfW(Sym) * defined_by_name(const struct module *module, const char *name) {
  const uint32_t *gnu = table_of(module, DT_GNU_HASH), *old = table_of(module, DT_HASH);
  const ElfW(Sym) *symbols = table_of(module, DT_SYMTAB);
  const char *strings = table_of(module, DT_STRTAB);
  for (size_t i = 0; !gnu && old && i < old[1]; i++)
    if (!strcmp(strings + symbols[i].st_name, name)) return &symbols[i];
  if (!gnu || !gnu[0]) return NULL;
  /* The numbers of buckets, of unhashed symbols and of words of a filter; then those tables. */
  const uint32_t *buckets = gnu + 4 + (size_t)2 * gnu[2], *chains = buckets + gnu[0];
  uint32_t hash = 5381;
  for (const char *letter = name; *letter; letter++) hash = 33 * hash + (uint8_t)*letter;
  for (size_t i = buckets[hash % gnu[0]]; i; i = chains[i - gnu[1]] & 1 ? 0 : i + 1)
    if (!strcmp(strings + symbols[i].st_name, name)) return &symbols[i];
  return NULL;
}

static void add_variable(uintptr_t address, const char *name) {
  struct module home = module_at(address);
  const ElfW(Sym) *symbol = home.is_writable ? defined_by_name(&home, name) : NULL;
  if (!symbol || home.base + symbol->st_value != address) return;
  PUSH(struct span, &variables, align_up(address, WORD),
       align_down(MIN(address + symbol->st_size, home.code.end), WORD));
}

static bool has_barriers(const struct module *module) {
  const char *strings = table_of(module, DT_STRTAB);
  size_t size = value_of(module, DT_STRSZ);
  return !strings || memmem(strings, size, "tri_attach", sizeof "tri_attach") ||
         memmem(strings, size, "tri_rt_attach_anywhere", sizeof "tri_rt_attach_anywhere");
}

/* If a stopped thread is still loading the module, this runs again once the module attaches. */
static void add_listed(const int32_t *description) {
  const uintptr_t *entry = (const uintptr_t *)((const char *)description + description[0]);
  for (int32_t left = description[1]; left--; entry += 2) {
    struct module home = module_at(entry[0]);
    if (home.is_writable)
      PUSH(struct span, &variables, align_up(entry[0], WORD),
           align_down(entry[0] + MIN(entry[1] ? entry[1] : WORD, home.code.end - entry[0]), WORD));
  }
}

static void read_notes(uintptr_t at, const ElfW(Phdr) * part) {
  size_t alignment = MAX(part->p_align, 4);
  for (uintptr_t end = at + part->p_memsz; at + sizeof(ElfW(Nhdr)) <= end;) {
    const ElfW(Nhdr) *note = (const ElfW(Nhdr) *)at;
    uintptr_t description = align_up(at + sizeof *note + note->n_namesz, alignment);
    at = align_up(description + note->n_descsz, alignment);
    if (at <= end && note->n_type == TRI_NOTE_VARIABLES && note->n_namesz == sizeof TRI_NOTE_NAME &&
        !memcmp(note + 1, TRI_NOTE_NAME, sizeof TRI_NOTE_NAME))
      add_listed((const int32_t *)description);
  }
}

/* A library that is linked with -Bsymbolic reaches its own variables without naming them. */
static void add_all_variables(const struct dl_phdr_info *info) {
  for (const ElfW(Phdr) *part = info->dlpi_phdr; part < info->dlpi_phdr + info->dlpi_phnum;
       part++) {
    uintptr_t start = info->dlpi_addr + part->p_vaddr;
    if (part->p_type == PT_LOAD && part->p_flags & PF_W)
      PUSH(struct span, &variables, align_up(start, WORD), align_down(start + part->p_memsz, WORD));
  }
}

static int add_variables(struct dl_phdr_info *info, size_t size, void *unused) {
  (void)size, (void)unused;
  struct module module = {.base = info->dlpi_addr};
  for (const ElfW(Phdr) *part = info->dlpi_phdr; part < info->dlpi_phdr + info->dlpi_phnum;
       part++) {
    if (part->p_type == PT_DYNAMIC)
      module.dynamic = (const ElfW(Dyn) *)(module.base + part->p_vaddr);
    if (part->p_type == PT_NOTE) read_notes(module.base + part->p_vaddr, part);
  }
  const ElfW(Rela) *slots = table_of(&module, DT_RELA);
  const ElfW(Sym) *symbols = table_of(&module, DT_SYMTAB);
  const char *strings = table_of(&module, DT_STRTAB);
  if (has_barriers(&module)) return 0;
  if (value_of(&module, DT_FLAGS) & DF_SYMBOLIC) add_all_variables(info);
  if (!slots) return 0;
  for (size_t i = value_of(&module, DT_RELASZ) / sizeof *slots; i--;) {
    const ElfW(Sym) *symbol = &symbols[ELF64_R_SYM(slots[i].r_info)];
    size_t type = ELF64_R_TYPE(slots[i].r_info);
    if (type != GOT_SLOT && type != ADDRESS) continue;
    uintptr_t address;
    memcpy(&address, (void *)(module.base + slots[i].r_offset), sizeof address);
    /* A stopped thread may be loading it. */
    if (!address && type == GOT_SLOT && ELF64_ST_BIND(symbol->st_info) == STB_GLOBAL)
      changes_seen = 0;
    const char *name = strings + symbol->st_name;
    bool is_type_table = name[0] == '_' && name[1] == 'Z' && name[2] == 'T';
    if (ELF64_ST_TYPE(symbol->st_info) != STT_FUNC && !is_type_table)
      add_variable(address - (uintptr_t)slots[i].r_addend, name);
  }
  return 0;
}

static int count_changes(struct dl_phdr_info *info, size_t size, void *changes) {
  (void)size;
  *(unsigned long long *)changes = info->dlpi_adds + info->dlpi_subs;
  return 1;
}

void tri_named_variables_changed(void) { changes_seen = 0; }

const struct vector *tri_named_variables(void) {
  unsigned long long changes = 0;
  dl_iterate_phdr(count_changes, &changes);
  if (changes != changes_seen) {
    changes_seen = changes;
    variables.size = 0;
    dl_iterate_phdr(add_variables, NULL);
  }
  return &variables;
}

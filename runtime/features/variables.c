#include "features/variables.h"

#include "features/modules.h"

#include <string.h>

#ifdef __x86_64__
enum { GOT_SLOT = R_X86_64_GLOB_DAT, ADDRESS = R_X86_64_64 };
#else
enum { GOT_SLOT = R_AARCH64_GLOB_DAT, ADDRESS = R_AARCH64_ABS64 };
#endif

static struct vector variables; /* of struct span */
static unsigned long long changes_seen;

static const ElfW(Sym) * defined_by_name(const struct module *module, const char *name) {
  const uint32_t *gnu = tri_module_table(module, DT_GNU_HASH),
                 *old = tri_module_table(module, DT_HASH);
  const ElfW(Sym) *symbols = tri_module_table(module, DT_SYMTAB);
  const char *strings = tri_module_table(module, DT_STRTAB);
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
  struct module home = tri_module_at(address);
  const ElfW(Sym) *symbol = home.is_writable ? defined_by_name(&home, name) : NULL;
  if (!symbol || home.base + symbol->st_value != address) return;
  PUSH(struct span, &variables, align_up(address, WORD),
       align_down(MIN(address + symbol->st_size, home.code.end), WORD));
}

static bool has_barriers(const struct module *module) {
  const char *strings = tri_module_table(module, DT_STRTAB);
  size_t size = tri_module_value(module, DT_STRSZ);
  return !strings || memmem(strings, size, "tri_attach", sizeof "tri_attach") ||
         memmem(strings, size, "tri_rt_attach_anywhere", sizeof "tri_rt_attach_anywhere");
}

/* If a stopped thread is still loading the module, this runs again once the module attaches. */
static void add_listed(const int32_t *description) {
  const uintptr_t *entry = (const uintptr_t *)((const char *)description + description[0]);
  for (int32_t left = description[1]; left--; entry += 2) {
    struct module home = tri_module_at(entry[0]);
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
  const ElfW(Rela) *slots = tri_module_table(&module, DT_RELA);
  const ElfW(Sym) *symbols = tri_module_table(&module, DT_SYMTAB);
  const char *strings = tri_module_table(&module, DT_STRTAB);
  if (has_barriers(&module)) return 0;
  if (tri_module_value(&module, DT_FLAGS) & DF_SYMBOLIC) add_all_variables(info);
  if (!slots) return 0;
  for (size_t i = tri_module_value(&module, DT_RELASZ) / sizeof *slots; i--;) {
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

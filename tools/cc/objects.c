#include "objects.h"

#include "files.h"
#include "words.h"

#include <ar.h>
#include <elf.h>
#include <stdlib.h>
#include <string.h>

/* Empty unless it lies wholly within `whole`. */
static struct bytes part_of(struct bytes whole, uint64_t offset, uint64_t size) {
  if (offset > whole.size || size > whole.size - offset) return (struct bytes){0};
  return (struct bytes){whole.at + offset, size};
}

/* An archive does not align its members, so records are copied out. */
static bool read_record(struct bytes table, uint64_t index, void *record, size_t size) {
  if (index >= table.size / size) return false;
  memcpy(record, table.at + index * size, size);
  return true;
}
#define READ(table, index, record) read_record(table, index, &(record), sizeof(record))

static bool begins_with(struct bytes bytes, const char *text) {
  return bytes.size >= strlen(text) && memcmp(bytes.at, text, strlen(text)) == 0;
}

/* ---- Objects */

struct object {
  struct bytes file, sections, symbols, names;
  unsigned machine;
};

static struct bytes contents(const struct object *object, const Elf64_Shdr *section) {
  return part_of(object->file, section->sh_offset, section->sh_size);
}

static bool open_object(struct object *object, struct bytes file) {
  Elf64_Ehdr header;
  Elf64_Shdr section;
  if (!begins_with(file, ELFMAG) || !READ(file, 0, header) || header.e_type != ET_REL ||
      header.e_ident[EI_CLASS] != ELFCLASS64 ||
      !READ(part_of(file, header.e_shoff, sizeof section), 0, section))
    return false;
  /* A count that does not fit the header is in the first section. */
  uint64_t count = header.e_shnum ? header.e_shnum : section.sh_size;
  *object = (struct object){.file = file,
                            .sections = part_of(file, header.e_shoff, count * sizeof section),
                            .machine = header.e_machine};
  for (uint64_t i = 0; READ(object->sections, i, section); i++) {
    if (section.sh_type != SHT_SYMTAB) continue;
    object->symbols = contents(object, &section);
    if (!READ(object->sections, section.sh_link, section)) return false;
    object->names = contents(object, &section);
  }
  return object->names.size && !object->names.at[object->names.size - 1];
}

static const char *name_of(const struct object *object, const Elf64_Sym *symbol) {
  return symbol->st_name < object->names.size ? object->names.at + symbol->st_name : "";
}

static bool has_barriers(const struct object *object) {
  Elf64_Sym symbol;
  for (uint64_t i = 0; READ(object->symbols, i, symbol); i++)
    if (is_one_of(name_of(object, &symbol), WORDS("tri_attach", "tri_rt_attach_anywhere")))
      return true;
  return false;
}

static void visit_definitions(const struct object *object, name_visitor *visit) {
  Elf64_Sym symbol;
  Elf64_Shdr section;
  for (uint64_t i = 0; READ(object->symbols, i, symbol); i++) {
    if (ELF64_ST_BIND(symbol.st_info) == STB_LOCAL || ELF64_ST_TYPE(symbol.st_info) == STT_TLS ||
        symbol.st_size < sizeof(void *))
      continue;
    if (symbol.st_shndx >= SHN_LORESERVE
            ? ELF64_ST_TYPE(symbol.st_info) != STT_FUNC
            : READ(object->sections, symbol.st_shndx, section) && section.sh_flags & SHF_WRITE)
      visit(name_of(object, &symbol), symbol.st_size);
  }
}

static bool is_call(const struct object *object, uint64_t type) {
  if (object->machine == EM_X86_64) return type == R_X86_64_PLT32;
  return type == R_AARCH64_CALL26 || type == R_AARCH64_JUMP26;
}

static void visit_uses(const struct object *object, struct bytes relocations, name_visitor *visit) {
  Elf64_Rela relocation;
  Elf64_Sym symbol;
  for (uint64_t i = 0; READ(relocations, i, relocation); i++)
    if (!is_call(object, ELF64_R_TYPE(relocation.r_info)) &&
        READ(object->symbols, ELF64_R_SYM(relocation.r_info), symbol) &&
        symbol.st_shndx == SHN_UNDEF && ELF64_ST_TYPE(symbol.st_info) != STT_TLS)
      visit(name_of(object, &symbol), 0);
}

static void visit_object(struct bytes file, name_visitor *visit) {
  struct object object;
  if (!open_object(&object, file) || has_barriers(&object)) return;
  visit_definitions(&object, visit);
  Elf64_Shdr section, target;
  for (uint64_t i = 0; READ(object.sections, i, section); i++)
    if (section.sh_type == SHT_RELA && READ(object.sections, section.sh_info, target) &&
        target.sh_flags & SHF_ALLOC)
      visit_uses(&object, contents(&object, &section), visit);
}

/* ---- Archives. A thin one holds only the paths of its members, in its table of long names. */

static uint64_t number_in(const char *field, int width) {
  char text[sizeof(struct ar_hdr)] = "";
  return strtoull(memcpy(text, field, (size_t)width), NULL, 10);
}

static void visit_thin_member(const char *archive, struct bytes names, uint64_t offset,
                              name_visitor *visit) {
  struct bytes rest = part_of(names, offset, names.size - offset);
  const char *end = rest.size ? memmem(rest.at, rest.size, "/\n", 2) : NULL;
  if (!end) return;
  int folder = *rest.at == '/' ? 0 : (int)(basename(archive) - archive);
  visit_object(map_file(format("%.*s%.*s", folder, archive, (int)(end - rest.at), rest.at)), visit);
}

static void visit_archive(const char *path, struct bytes file, bool is_thin, name_visitor *visit) {
  struct ar_hdr header;
  struct bytes names = {0};
  for (uint64_t at = SARMAG; READ(part_of(file, at, sizeof header), 0, header);) {
    at += sizeof header;
    const char *name = header.ar_name;
    if (is_thin && name[0] == '/' && name[1] >= '0' && name[1] <= '9') {
      visit_thin_member(path, names, number_in(name + 1, sizeof header.ar_name - 1), visit);
      continue;
    }
    struct bytes member = part_of(file, at, number_in(header.ar_size, sizeof header.ar_size));
    if (name[0] == '/' && name[1] == '/') names = member;
    visit_object(member, visit);
    at += member.size + member.size % 2;
  }
}

void visit_named_variables(const char *path, name_visitor *visit) {
  struct bytes file = map_file(path);
  bool is_thin = begins_with(file, "!<thin>\n");
  if (is_thin || begins_with(file, ARMAG))
    visit_archive(path, file, is_thin, visit);
  else
    visit_object(file, visit);
}

#include "variables.h"

#define TRI_ABI_CONSTANTS_ONLY
#include "abi.h"
#include "files.h"
#include "objects.h"

#include <inttypes.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* ---- The files of the link */

struct link {
  struct words files, libraries, folders, assembler_flags;
  const char *dependency_file;
  bool may_prefer_archives;
};

static void read_word(struct link *link, const char *word) {
  const char *value;
  if (link->dependency_file && !*link->dependency_file) link->dependency_file = word;
  if ((value = after(word, "--dependency-file"))) link->dependency_file = value + (*value == '=');
  if (word[0] != '-') words_add(&link->files, word);
  if ((value = after(word, "-l"))) words_add(&link->libraries, value);
  if ((value = after(word, "-L"))) words_add(&link->folders, value);
  for (const char *const *flag =
           WORDS("-I", "-D", "-U", "-isystem", "-include", "-march=", "-mcpu=", "-fPIC", "-fpic");
       *flag; flag++)
    if (after(word, *flag)) words_add(&link->assembler_flags, word);
  link->may_prefer_archives |= is_one_of(word, WORDS("-Bstatic", "-static", "-dn"));
}

static struct link read_link(const struct request *request) {
  struct link link = {.may_prefer_archives = request->is_static};
  for (const char **at = request->for_clang.at; at && *at; at++) {
    if (takes_next_word(*at) && at[1]) {
      const char *option = *at++;
      read_word(&link, strcmp(option, "-Xlinker") == 0 ? *at : format("%s%s", option, *at));
    } else if (after(*at, "-Wl,")) {
      for (char *rest = format("%s", *at); rest;) read_word(&link, strsep(&rest, ","));
    } else {
      read_word(&link, *at);
    }
  }
  const char *path = getenv("LIBRARY_PATH");
  for (char *rest = path ? format("%s", path) : NULL; rest;)
    words_add(&link.folders, strsep(&rest, ":"));
  words_add(&link.folders, "/usr/local/lib");
  return link;
}

static bool exists(const char *path) { return access(path, F_OK) == 0; }

/* NULL if the linker will take a shared library, or one of the system's. */
static const char *find_archive(const struct link *link, const char *name) {
  if (is_one_of(name, WORDS("gc", "gccpp", "gctba", "tricolor"))) return NULL;
  for (const char **folder = link->folders.at; *folder; folder++) {
    if (!link->may_prefer_archives && exists(format("%s/lib%s.so", *folder, name))) return NULL;
    const char *path =
        *name == ':' ? format("%s/%s", *folder, name + 1) : format("%s/lib%s.a", *folder, name);
    if (exists(path)) return path;
  }
  return NULL;
}

/* ---- The variables */

struct variable {
  const char *name;
  uint64_t size;
};

static void *variables; /* a tree, by name */
static size_t variable_count;

static int compare_names(const void *a, const void *b) {
  return strcmp(((const struct variable *)a)->name, ((const struct variable *)b)->name);
}

/* The toolchain's own names are left out, and so are the tables of C++'s types. */
static bool may_be_programs(const char *name) {
  if (!*name || (*name >= '0' && *name <= '9') || name[strspn(name, TRI_NAME_LETTERS)])
    return false;
  if (after(name, "_Z")) return !after(name, "_ZT") && !after(name, "_ZG");
  return !after(name, "__") && !is_one_of(name, WORDS("_GLOBAL_OFFSET_TABLE_", "_DYNAMIC"));
}

static void add_variable(const char *name, uint64_t size) {
  if (!may_be_programs(name)) return;
  struct variable key = {name, size},
                  **place = (struct variable **)tsearch(&key, &variables, compare_names);
  if (place && *place == &key) {
    *place = malloc(sizeof key);
    if (*place) **place = key;
    variable_count++;
  }
  if (!place || !*place) fail("out of memory");
  if ((*place)->size < size) (*place)->size = size;
}

/* Each reference is weak, so that it draws no member from an archive. */
static void write_variable(const void *node, VISIT when, void *file) {
  if (when != postorder && when != leaf) return;
  const struct variable *variable = *(const struct variable *const *)node;
  const char *name = variable->name, *size = format("%s" TRI_SIZE_SUFFIX, name);
  if (variable->size)
    size = format("%" PRIu64, variable->size);
  else
    fprintf(file, ".weak %s\n.hidden %s\n", size, size);
  fprintf(file, ".weak %s\n.quad %s, %s\n", name, name, size);
}

static const char *write_assembly(void) {
  FILE *file = new_scratch_file();
  fprintf(file,
          ".section .note.GNU-stack, \"\", %%progbits\n"
          ".section .note.tricolor, \"a\", %%note\n.balign 4\n"
          ".long %zu, 8, %d\n.asciz \"" TRI_NOTE_NAME "\"\n.balign 4\n.long .Ltable - ., %zu\n"
          ".data\n.balign 8\n.Ltable:\n",
          sizeof TRI_NOTE_NAME, TRI_NOTE_VARIABLES, variable_count);
  twalk_r(variables, write_variable, file);
  return scratch_path(file);
}

/* Runs clang by itself, in silence. Returns the object's path, or NULL if that fails. */
static const char *assemble(const char *clang, const char *const *flags, const char *source) {
  FILE *object = new_scratch_file();
  struct words command = {0};
  words_add_all(&command, WORDS(clang, "-c", "-o", "-"));
  words_add_all(&command, flags);
  words_add(&command, source);
  return run_command(command.at, object, new_scratch_file()) ? NULL : scratch_path(object);
}

/* If a file of assembly is wrong, the real run of clang will say so. */
static void visit_file(const struct link *link, const char *clang, const char *path) {
  const char *suffix = strrchr(path, '.');
  if (suffix && is_one_of(suffix, WORDS(".s", ".S")) && map_file(path).size)
    path = assemble(clang, link->assembler_flags.at, path);
  if (path) visit_named_variables(path, add_variable);
}

const char *list_named_variables(const struct request *request, const char *clang) {
  const char *target = request->target ? format("--target=%s", request->target) : "-w";
  struct link link = read_link(request);
  words_add(&link.assembler_flags, target);
  for (size_t i = 0; i < link.libraries.count; i++) {
    const char *path = find_archive(&link, link.libraries.at[i]);
    if (path) words_add(&link.files, path);
  }
  for (size_t i = 0; i < link.files.count; i++) visit_file(&link, clang, link.files.at[i]);
  if (!variable_count) return NULL;
  const char *object = assemble(clang, WORDS(target, "-x", "assembler"), write_assembly());
  if (!object) fail("cannot assemble the list of variables that code without barriers names");
  return object;
}

/* The list is gone once the link has ended, and make would take that for a change. */
static void forget_dependency(const char *path, const char *list) {
  struct bytes file = map_file(path);
  if (!file.size) return;
  char *text = format("%.*s", (int)file.size, file.at);
  size_t length = strlen(list);
  for (char *at = text; (at = strstr(at, list)); at += length)
    if (strchr(": \n", at[length])) memset(at, ' ', length + (at[length] == ':'));
  FILE *output = fopen(path, "w");
  if (!output || fputs(text, output) < 0 || fclose(output) != 0) fail("cannot write %s", path);
}

/* The list may name what the link would not otherwise need: a variable that only dead code uses and
 * nobody defines, or one in a member of an archive that is not taken. */
int link_with_list(const struct request *request, const struct words *command, const char *list) {
  struct words listed = {0};
  words_add_all(&listed, WORDS(command->at[0], "-Xlinker", list));
  words_add_all(&listed, command->at + 1);
  bool can_repeat = !request->inputs.count || !is_one_of("-", request->inputs.at);
  FILE *errors = can_repeat ? new_scratch_file() : NULL;
  int status = run_command(listed.at, NULL, errors);
  struct bytes said = errors ? map_file(scratch_path(errors)) : (struct bytes){0};
  if (status && can_repeat) {
    status = run_command(command->at, NULL, NULL);
    if (!status)
      warn(
          "the link fails with a list of the globals that its objects without barriers name, so it "
          "has none: if such code stores a reference in an object that it finds in a global, give "
          "that object to tri_expose");
    return status;
  }
  if (said.size) (void)fwrite(said.at, 1, said.size, stderr);
  const char *dependency_file = read_link(request).dependency_file;
  if (dependency_file) forget_dependency(dependency_file, list);
  return status;
}

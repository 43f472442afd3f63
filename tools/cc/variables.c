#include "variables.h"

#define TRI_ABI_CONSTANTS_ONLY
#include "abi.h"
#include "files.h"
#include "objects.h"

#include <fcntl.h>
#include <inttypes.h>
#include <search.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* ---- The files of the link */

struct link {
  struct words files, libraries, folders, assembler_flags;
  bool may_prefer_archives;
};

static void read_word(struct link *link, const char *word) {
  const char *value;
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
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(object), STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child;
  int status = 0,
      error = posix_spawn(&child, clang, &actions, NULL, (char *const *)command.at, environ);
  if (error) fail("cannot run %s: %s", clang, strerror(error));
  /* If our parent ignores SIGCHLD, this waits and then fails. The linker checks the object. */
  return waitpid(child, &status, 0) == child && status ? NULL : scratch_path(object);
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

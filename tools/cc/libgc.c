#include "libgc.h"

#include "files.h"

#include <string.h>
#include <unistd.h>

/* False also if the file cannot be read. */
static bool file_holds(const char *path, const char *text) {
  struct bytes file = map_file(path);
  return file.size && memmem(file.at, file.size, text, strlen(text));
}

/* If `path` is one of Boehm's libraries, the name that -l gives it; else NULL. */
static const char *library_at(const char *path) {
  for (const char *const *name = WORDS("gc", "gccpp", "gctba"); *name; name++) {
    const char *suffix = after(basename(path), format("lib%s.", *name));
    if (!suffix || !(is_one_of(suffix, WORDS("a", "so")) || after(suffix, "so."))) continue;
    /* A project may have a library of its own by that name. */
    return access(path, R_OK) != 0 || file_holds(path, "GC_") ? *name : NULL;
  }
  return NULL;
}

/* `word` is a path, -lNAME or -l:FILE, for clang or for the linker. */
static const char *replace_library(struct request *request, const char *word) {
  const char *file = word[0] == '-' ? after(word, "-l:") : word;
  const char *name = file ? library_at(file) : after(word, "-l");
  if (!name || !is_one_of(name, WORDS("gc", "gccpp", "gctba", "tricolor"))) return word;
  request->names_runtime = true;
  request->replaces_new |= strcmp(name, "gccpp") == 0;
  request->names_bad_alloc |= strcmp(name, "gctba") == 0;
  return format("-l%s", name);
}

/* Linker options whose value looks like a library, but is the name of the one being made. */
static bool names_output(const char *option) {
  return is_one_of(option, WORDS("-soname", "--soname", "-h", "-o"));
}

static const char *replace_in_linker_list(struct request *request, const char *list) {
  char *result = "-Wl", *rest = format("%s", list);
  for (const char *word, *last = ""; (word = strsep(&rest, ",")); last = word)
    result = format("%s,%s", result, names_output(last) ? word : replace_library(request, word));
  return result;
}

static const char *replace_folder(const char *folder, const char *headers) {
  bool is_boehms = access(format("%s/../gc/gc_config_macros.h", folder), F_OK) == 0 &&
                   access(format("%s/gc_config_macros.h", folder), F_OK) == 0;
  return is_boehms ? headers : folder;
}

static const char *replace_word(struct request *request, const char *word, const char *headers) {
  const char *value;
  if ((value = after(word, "-Wl,"))) return replace_in_linker_list(request, value);
  for (const char *const *option = WORDS("-I", "-isystem"); *option; option++)
    if ((value = after(word, *option)))
      return format("%s%s", *option, replace_folder(value, headers));
  return replace_library(request, word);
}

/* `*at` is the value of the option before it. */
static void replace_value(struct request *request, const char **at, const char *headers) {
  const char *option = at[-1];
  if (is_one_of(option, WORDS("-I", "-isystem"))) *at = replace_folder(*at, headers);
  if (strcmp(option, "-l") == 0) *at = after(replace_library(request, format("-l%s", *at)), "-l");
  if (strcmp(option, "-Xlinker") != 0) return;
  if (at - request->for_clang.at < 2 || !names_output(at[-2])) *at = replace_library(request, *at);
}

void replace_libgc(struct request *request, const char *headers) {
  for (const char **at = request->for_clang.at; at && *at && strcmp(*at, "--") != 0; at++) {
    if (takes_next_word(*at) && at[1])
      replace_value(request, ++at, headers);
    else
      *at = replace_word(request, *at, headers);
  }
}

void warn_of_loaded_libgc(const struct request *request) {
  for (size_t i = 0; i < request->inputs.count; i++) {
    const char *input = request->inputs.at[i], *suffix = strstr(basename(input), ".nim.");
    if (suffix && is_one_of(suffix, WORDS(".nim.c", ".nim.cpp")) && file_holds(input, "\"libgc.so"))
      warn("this Nim program would load Boehm's library and never use Tricolor's collector; "
           "give nim the option --dynlibOverride:gc");
  }
}

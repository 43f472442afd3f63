#include "request.h"

#include <string.h>

bool takes_next_word(const char *word) {
  return after(word, "-X") ||
         is_one_of(word,
                   WORDS("-o", "-x", "-A", "-B", "-D", "-F", "-G", "-I", "-L", "-T", "-U", "-e",
                         "-l", "-u", "-z", "-MF", "-MJ", "-MQ", "-MT", "-target", "-include",
                         "-include-pch", "-imacros", "-idirafter", "-iprefix", "-iquote",
                         "-isysroot", "-isystem", "-isystem-after", "-cxx-isystem", "-ivfsoverlay",
                         "-iwithprefix", "-iwithprefixbefore", "-iwithsysroot", "-mllvm", "-rpath",
                         "-dumpdir", "-resource-dir", "-dependency-file", "-working-directory",
                         "-serialize-diagnostics", "--config", "--serialize-diagnostics",
                         "--sysroot", "--param", "--output"));
}

static bool stops_before_link(const char *word) {
  return is_one_of(word,
                   WORDS("-c", "-S", "-E", "-M", "-MM", "-fsyntax-only", "--analyze",
                         "--precompile", "-emit-ast", "--compile", "--assemble", "--preprocess"));
}

/* Headers alone are precompiled, and adding the runtime would make clang link as well. */
static bool is_header(const char *input, const char *language) {
  if (language && strcmp(language, "none") != 0) return strstr(language, "header") != NULL;
  const char *suffix = strrchr(input, '.');
  return suffix && is_one_of(suffix, WORDS(".h", ".hh", ".hpp", ".hxx"));
}

static void read_input(struct request *request, const char *input, const char *language) {
  const char *suffix = strrchr(input, '.');
  words_add(&request->inputs, input);
  request->has_bitcode |= suffix && strcmp(suffix, ".bc") == 0;
  request->has_link_input |= !is_header(input, language);
}

static void read_for_linker(struct request *request, const char *words) {
  request->has_link_input = true;
  request->hides_symbols |= strstr(words, "-exclude-libs") || strstr(words, "-version-script");
  const char *listed = format(",%s,", words);
  request->tells_linker_shared |= strstr(listed, ",-shared,") || strstr(listed, ",--shared,") ||
                                  strstr(listed, ",-Bshareable,");
}

static void read_option_with_value(struct request *request, const char *option, const char *value) {
  if (strcmp(option, "-target") == 0) request->target = value;
  if (is_one_of(option, WORDS("-l", "-Xlinker"))) read_for_linker(request, value);
}

static void read_option(struct request *request, const char *word) {
  const char *value;
  if ((value = after(word, "--target="))) request->target = value;
  if ((value = after(word, "-fuse-ld=")) || (value = after(word, "--ld-path=")))
    request->linker = value;
  if (after(word, "-l") || after(word, "-Wl,")) read_for_linker(request, word);
  if (strcmp(word, "-flto") == 0 || after(word, "-flto=")) request->is_lto = true;
  if (strcmp(word, "-fno-lto") == 0) request->is_lto = false;
  if (after(word, "-O")) request->level = word;
  if (is_one_of(word, WORDS("-m32", "-mx32", "-m64"))) request->is_32_bit = strstr(word, "32");
  request->stops_before_link |= stops_before_link(word);
  request->is_partial_link |= is_one_of(word, WORDS("-r", "-Wl,-r", "--emit-static-lib"));
  request->omits_default_libraries |= is_one_of(word, WORDS("-nostdlib", "-nodefaultlibs"));
  request->is_shared |= is_one_of(word, WORDS("-shared", "--shared"));
  request->is_static |= is_one_of(word, WORDS("-static", "--static", "-static-pie"));
  request->wants_help |= is_one_of(word, WORDS("--help", "-help"));
  request->wants_version |= strcmp(word, "--version") == 0;
}

static void read_own_option(struct request *request, const char *option) {
  const char *print = after(option, "print=");
  if (print)
    request->print = print;
  else if (!strchr(option, '='))
    fail("--tri-%s is not of the form --tri-NAME=VALUE; see --help", option);
  else
    words_add(&request->options, option);
}

static void read_words(struct request *request, const char **words) {
  const char *language = NULL;
  bool only_inputs = false;
  for (; *words; words++) {
    const char *word = *words;
    if (!only_inputs && after(word, "--tri-")) {
      read_own_option(request, after(word, "--tri-"));
      continue;
    }
    words_add(&request->for_clang, word);
    if (only_inputs || word[0] != '-' || !word[1]) {
      read_input(request, word, language);
    } else if (takes_next_word(word) && words[1]) {
      words_add(&request->for_clang, *++words);
      read_option_with_value(request, word, *words);
      if (strcmp(word, "-x") == 0) language = *words;
    } else {
      read_option(request, word);
      if (after(word, "-x")) language = after(word, "-x");
      only_inputs = strcmp(word, "--") == 0;
    }
  }
}

struct request read_request(char **arguments) {
  struct request request = {0};
  struct words words = {0};
  for (; *arguments; arguments++) {
    request.has_response_file |= **arguments == '@';
    words_add_expanded(&words, *arguments);
  }
  if (words.at) read_words(&request, words.at);
  return request;
}

bool links_runtime(const struct request *request) {
  return request->has_link_input && !request->stops_before_link && !request->is_partial_link &&
         (request->names_runtime || !request->omits_default_libraries);
}

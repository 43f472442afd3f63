/* tricolor-cc and tricolor-c++: runs clang with the pass loaded, our headers on the path and the
 * runtime linked. Its own flags go before the user's, where no -x or -- applies to them and the
 * user's override them. It finds all of Tricolor relative to itself, so an installed tree may move.
 */
#include "files.h"
#include "identity.h"
#include "libgc.h"
#include "request.h"
#include "support/options.h"
#include "variables.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char clang[] = TRICOLOR_LLVM_BIN "/" TRICOLOR_CLANG;
static const char lld[] = TRICOLOR_LLVM_BIN "/ld.lld";

static const char help[] =
    "usage: " TRICOLOR_DRIVER " [--tri-NAME=VALUE]... [clang's options] FILE...\n"
    "\n"
    "Compiles with clang " TRICOLOR_LLVM_VERSION ", inserts the collector's barriers and links its "
    "runtime.\n"
    "A FILE.bc is another front end's bitcode, and is optimised unless you give -O0.\n"
    "Give every object of a program the same options. Defaults come first. A switch takes\n"
    "on, off, 1 or 0, and one --tri- may list several options, parted by commas.\n"
    "\n"
    "  --tri-barrier=card|dijkstra|steele|yuasa|hybrid|rc|none\n"
    "  --tri-refs=plain|typed            any word may be a reference, or only a tri_ref\n"
    "  --tri-moving=off|on               move objects (needs refs=typed and barrier=card)\n"
    "  --tri-roots=conservative|precise  record each frame's references (needs refs=typed)\n"
    "  --tri-past-end=on|off             a stored pointer just past an object keeps it alive\n"
    "  --tri-harmless=NAME+NAME          these functions of other libraries store no reference\n"
    "  --tri-elide=on|off                remove the barriers that are provably needless\n"
    "  --tri-cleaning=pause|concurrent   when a card may turn clean\n"
    "  --tri-card-size=512               a power of two from 64 to 4096\n"
    "  --tri-conditional=off|on          test a card before writing it\n"
    "  --tri-count=off|on                count the barriers executed\n"
    "  --tri-check=off|on                check each removed barrier's claim at run time\n"
    "  --tri-print=plugin|clang|runtime  print a path and exit\n"
    "  -Rpass=tricolor                   explain each barrier removed or merged\n"
    "  -Rpass-missed=tricolor            explain each barrier kept\n"
    "\n"
    "The manual's options.md has the rest, and the contract for another collector.\n"
    "See also `man tricolor-cc` and `" TRICOLOR_LLVM_BIN "/clang --help`.";

static const char version[] =
    TRICOLOR_DRIVER " for clang version " TRICOLOR_LLVM_VERSION "\n"
                    "Tricolor " TRICOLOR_VERSION ", plugin " TRICOLOR_PLUGIN_HASH;

/* The path of `file`, which lies below the folder that holds bin/tricolor-cc. */
static char *installed(const char *file) {
  char *prefix = realpath("/proc/self/exe", NULL);
  if (!prefix) fail("cannot find my own path in /proc/self/exe: %s", strerror(errno));
  for (int level = 0; level < 2; level++) {
    char *slash = strrchr(prefix, '/');
    if (slash) *slash = '\0';
  }
  return format("%s/%s", prefix, file);
}

static char *plugin_path(void) { return installed("lib/tricolor/tricolor-plugin.so"); }

/* Where the runtime for another machine is, or NULL if the target is this machine. */
static char *cross_folder(const struct request *request) {
  const char *target = request->target ? request->target : TRICOLOR_HOST;
  char *machine = format("%.*s", (int)strcspn(target, "-"), target);
  if (strcmp(machine, "arm64") == 0) machine = "aarch64";
  if (strcmp(machine, "amd64") == 0) machine = "x86_64";
  if (request->is_32_bit || !is_one_of(machine, WORDS("x86_64", "aarch64")))
    fail("there is no runtime for %s: it runs on x86_64 and aarch64",
         request->is_32_bit ? "32-bit code" : target);
  if (strcmp(machine, TRICOLOR_HOST) == 0) return NULL;
  return installed(format("lib/tricolor/%s-linux-gnu", machine));
}

static char *runtime_folder(const struct request *request) {
  return cross_folder(request) ? cross_folder(request) : installed("lib");
}

/* A process must have one collector. So a program holds all of it and exports it, and its shared
 * libraries, dlopen'ed or not, bind to that copy rather than to libtricolor.so. A program whose
 * link decides for itself what it exports must share libtricolor.so with them instead. */
static bool uses_shared_runtime(const struct request *request) {
  return request->is_shared || (request->hides_symbols && !request->is_static);
}

static char *runtime_path(const struct request *request) {
  char *path = format("%s/libtricolor.%s", runtime_folder(request),
                      uses_shared_runtime(request) ? "so" : "a");
  if (access(path, R_OK) != 0)
    fail("the runtime for %s is not installed: %s: %s",
         request->target ? request->target : TRICOLOR_HOST, path, strerror(errno));
  return path;
}

static const char *path_to_print(const struct request *request) {
  if (strcmp(request->print, "plugin") == 0) return plugin_path();
  if (strcmp(request->print, "clang") == 0) return clang;
  if (strcmp(request->print, "runtime") == 0) return runtime_path(request);
  fail("unknown value '%s' for --tri-print: choose plugin, clang or runtime", request->print);
}

static char *join_options(const struct request *request) {
  char *text = "refs=plain";
  for (size_t i = 0; i < request->options.count; i++)
    text = format("%s;%s", text, request->options.at[i]);
  return text;
}

static void add_pass(struct words *command, const char *options) {
  /* Clang parses -mllvm before it loads pass plugins, but after those named by -fplugin. -Xclang
   * keeps the option from the assembler and the linker, which would refuse it. */
  words_add_all(command, WORDS(format("-fplugin=%s", plugin_path()),
                               format("-fpass-plugin=%s", plugin_path()), "-Xclang", "-mllvm",
                               "-Xclang", format("-tricolor-options=%s", options)));
}

/* Unlike -Wl, -Xlinker lets a path hold commas. */
static void add_for_linker(struct words *command, const char *word) {
  words_add_all(command, WORDS("-Xlinker", word));
}

static void add_whole_archive(struct words *command, const char *path) {
  add_for_linker(command, "--whole-archive");
  add_for_linker(command, path);
  add_for_linker(command, "--no-whole-archive");
}

/* The libraries that -lgc and its kin find, in any spelling: see StandIns.cmake. */
static void add_stand_ins(struct words *command, const struct request *request) {
  const char *folder = cross_folder(request) ? cross_folder(request) : installed("lib/tricolor");
  words_add(command, format("-L%s/libgc", folder));
  if (!request->is_shared && !request->tells_linker_shared)
    add_whole_archive(command, format("%s/libgc/libtricolor-preinit.a", folder));
  if (!request->replaces_new) return;
  /* A process must have one operator new, as it must one collector, wherever -lgccpp stands. */
  if (uses_shared_runtime(request)) {
    add_for_linker(command, format("%s/libgc/libtricolor-new.so", folder));
    add_for_linker(command, format("-rpath=%s/libgc", folder));
  } else {
    add_for_linker(command, "--undefined=_Znwm");
  }
}

static void add_runtime(struct words *command, const struct request *request) {
  add_stand_ins(command, request);
  if (uses_shared_runtime(request)) {
    add_for_linker(command, runtime_path(request));
    add_for_linker(command, format("-rpath=%s", runtime_folder(request)));
    return;
  }
  add_whole_archive(command, runtime_path(request));
  words_add_all(command, WORDS("-lpthread", "-ldl"));
  if (!request->is_static)
    add_for_linker(command, format("--dynamic-list=%s", installed("lib/tricolor/exports.list")));
}

static void add_collector(struct words *command, struct request *request) {
  /* Not -I: a project's own gc.h must come before ours. */
  words_add_all(command, WORDS("-isystem", installed("include/tricolor")));
  replace_libgc(request, installed("include/tricolor/gc"));
  warn_of_loaded_libgc(request);
  if (!links_runtime(request)) return;
  add_runtime(command, request);
  /* Boehm's are shared libraries, which may stand before the objects that need them. */
  bool takes_options = true;
  for (size_t i = 0; i < request->for_clang.count; i++)
    takes_options &= strcmp(request->for_clang.at[i], "--") != 0;
  if (takes_options && (request->replaces_new || request->names_bad_alloc))
    words_add(&request->for_clang, "-lgctba");
}

/* Under LTO the linker runs the pass, and only the lld of the plugin's own LLVM can load it. lld
 * compiles bitcode even without -flto, so it gets the plugin whenever it is the linker. */
static void add_link_time_pass(struct words *command, const struct request *request) {
  const char *linker = request->linker;
  bool is_lld = linker && strstr(basename(linker), "lld"), has_lld = access(lld, X_OK) == 0;
  if (request->is_lto && linker && !is_lld)
    fail("-flto needs lld, because the linker '%s' cannot load the pass", linker);
  if (request->is_lto && !has_lld) fail("-flto needs %s, which is not installed", lld);
  if (!request->is_lto && !(is_lld && has_lld)) return;
  words_add_all(command, WORDS("-fuse-ld=lld", format("--ld-path=%s", lld)));
  add_for_linker(command, format("--load-pass-plugin=%s", plugin_path()));
  /* ThinLTO at level 0 calls no plugin. Code that was compiled at -O0 still stays unoptimised. */
  if (request->level && strcmp(request->level, "-O0") == 0) add_for_linker(command, "--lto-O1");
}

/* What came in response files may not fit on a command line, so it leaves in one too. */
static char *write_response_file(const struct words *words) {
  FILE *file = new_scratch_file();
  for (size_t i = 0; i < words->count; i++) {
    for (const char *letter = words->at[i]; *letter; letter++) fprintf(file, "\\%c", *letter);
    fputc('\n', file);
  }
  return format("@%s", scratch_path(file));
}

static _Noreturn void run_clang(struct request *request) {
  char *text = join_options(request), error[OPTIONS_ERROR_SIZE];
  struct options options;
  if (!options_parse(&options, text, error)) fail("%s", error);

  struct words command = {0};
  words_add_all(&command, WORDS(clang, "--start-no-unused-arguments"));
  add_pass(&command, text);
  if (options.typed) words_add(&command, "-DTRICOLOR_TYPED");
  /* A front end leaves its bitcode unoptimised, so that the pass can guard it from the start. */
  if (request->has_bitcode && !request->level) words_add(&command, "-O2");
  /* Another collector brings its own headers and library, which may well be Boehm's. */
  if (!options.foreign) add_collector(&command, request);
  if (request->has_link_input && !request->stops_before_link) add_link_time_pass(&command, request);
  words_add(&command, "--end-no-unused-arguments");
  if (request->has_response_file)
    words_add(&command, write_response_file(&request->for_clang));
  else
    words_add_all(&command, request->for_clang.at);
  const char *list =
      !options.foreign && links_runtime(request) ? list_named_variables(request, clang) : NULL;
  if (list) exit(link_with_list(request, &command, list));
  execv(clang, (char *const *)command.at);
  fail("cannot run %s, the clang that the pass was built for: %s", clang, strerror(errno));
}

int main(int argc, char **argv) {
  struct request request = read_request(argv + (argc > 0));
  if (request.wants_help) return puts(help) < 0;
  if (request.wants_version) return puts(version) < 0;
  if (request.print) return puts(path_to_print(&request)) < 0;
  run_clang(&request);
}

/* What a command line asks for, as far as the driver must know to add its own flags. */
#ifndef TRICOLOR_CC_REQUEST_H
#define TRICOLOR_CC_REQUEST_H

#include "words.h"

struct request {
  struct words for_clang; /* everything but the --tri- options, with response files expanded */
  struct words options;   /* NAME=VALUE, for the pass */
  struct words inputs;
  const char *print;  /* the value of --tri-print */
  const char *target; /* the triple, or NULL for this machine */
  const char *linker; /* the value of -fuse-ld or --ld-path */
  const char *level;  /* the last -O option */
  bool has_response_file, has_link_input, stops_before_link, is_partial_link;
  bool omits_default_libraries, has_bitcode;
  bool hides_symbols;       /* the link may keep the runtime's symbols from libraries */
  bool tells_linker_shared; /* by -Wl or -Xlinker, unknown to clang */
  bool names_runtime, replaces_new,
      names_bad_alloc; /* by -lgc, -lgccpp and -lgctba; replace_libgc sets them */
  bool is_shared, is_static, is_lto, is_32_bit;
  bool wants_help, wants_version;
};

struct request read_request(char **arguments);

/* Whether the next word is this option's value, and so neither an option nor an input. */
bool takes_next_word(const char *word);

/* Whether clang will link a program or shared library that should have the runtime. */
bool links_runtime(const struct request *request);

#endif

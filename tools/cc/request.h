/* What a command line asks for, as far as the driver must know to add its own flags. */
#ifndef TRICOLOR_CC_REQUEST_H
#define TRICOLOR_CC_REQUEST_H

#include "words.h"

struct request {
  struct words for_clang;    /* everything but the --tri- options, with response files expanded */
  struct words options;      /* NAME=VALUE, for the pass */
  const char *print;         /* the value of --tri-print */
  const char *target;        /* the triple, or NULL for this machine */
  const char *linker;        /* the value of -fuse-ld or --ld-path */
  const char *boehm_library; /* an input that is libgc itself */
  bool has_response_file, has_link_input, stops_before_link, is_partial_link;
  bool omits_default_libraries, names_runtime;
  bool is_shared, is_static, is_lto, is_unoptimised, is_32_bit;
  bool wants_help, wants_version;
};

struct request read_request(char **arguments);

/* Whether clang will link a program or shared library that should have the runtime. */
bool links_runtime(const struct request *request);

#endif

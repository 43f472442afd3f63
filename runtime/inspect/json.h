/* The part of JSON that printf cannot write. */
#ifndef TRICOLOR_INSPECT_JSON_H
#define TRICOLOR_INSPECT_JSON_H

#include <stdio.h>

/* Null is written as the empty string. */
void tri_json_write_string(FILE *out, const char *string);

#endif

#include "inspect/json.h"

/* The length of the well-formed UTF-8 sequence at `text`, or 0. */
static int sequence_length(const unsigned char *text) {
  int length = *text < 0xc2 || *text > 0xf4 ? 0 : 2 + (*text >= 0xe0) + (*text >= 0xf0);
  for (int i = 1; i < length; i++)
    if ((text[i] & 0xc0) != 0x80) return 0;
  return length;
}

/* A byte that is not UTF-8 is written as Latin-1. */
void tri_json_write_string(FILE *out, const char *string) {
  (void)fputc('"', out);
  for (const unsigned char *text = (const unsigned char *)(string ? string : ""); *text; text++) {
    int length = sequence_length(text);
    if (length)
      text += fwrite(text, 1, (size_t)length, out) ? length - 1 : 0;
    else if (*text < ' ' || *text > '~' || *text == '"' || *text == '\\')
      (void)fprintf(out, "\\u%04x", *text);
    else
      (void)fputc(*text, out);
  }
  (void)fputc('"', out);
}

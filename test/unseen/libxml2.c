// libxml2 builds its trees from GC_malloc itself, which it is given as a pointer.
// RUN: %tricc -O2 -isystem /usr/include/libxml2 %s -lxml2 -o %t && %run_both
#include "Inputs/churn.h"

#include <libxml/parser.h>

enum { ELEMENTS = 8000 };

int main(void) {
  xmlGcMemSetup(GC_free, GC_malloc, GC_malloc_atomic, GC_realloc, GC_strdup);
  char *text = GC_MALLOC_ATOMIC(40 * ELEMENTS), *end = stpcpy(text, "<all>");
  for (int i = 0; i < ELEMENTS; i++) end += sprintf(end, "<one id='%d'>%d</one>", i, 2 * i);
  end = stpcpy(end, "</all>");
  xmlDoc *document = xmlReadMemory(text, (int)(end - text), "", NULL, 0);
  require(document);
  churn();
  for (xmlNode *node = document->children->children; node; node = node->next)
    xmlSetProp(node, BAD_CAST "copy", node->children->content);
  churn();
  int count = 0;
  for (xmlNode *node = document->children->children; node; node = node->next, count++) {
    require(atoi((char *)xmlGetProp(node, BAD_CAST "id")) == count);
    require(atoi((char *)xmlGetProp(node, BAD_CAST "copy")) == 2 * count);
  }
  require(count == ELEMENTS);
  return 0;
}

/* Debian's Duktape, unmodified, with all its memory from the collector and a free that does
 * nothing. It runs SIZE rounds of the script. */
#include <duktape.h>

#include "bench.h"

static const char script[] =
    "(function (rounds) {"
    "  function tree(d) { return d ? {left: tree(d - 1), right: tree(d - 1)} : {}; }"
    "  function count(t) { return t.left ? 1 + count(t.left) + count(t.right) : 1; }"
    "  function adder(n) { return function (x) { return x + n; }; }"
    "  var kept = [], sum = 0;"
    "  for (var round = 0; round < rounds; round++) {"
    "    var records = [];"
    "    for (var i = 0; i < 200; i++)"
    "      records.push({id: i, name: 'item' + (i * 7919 + round) % 1000, tags: [i, 't' + i]});"
    "    records = JSON.parse(JSON.stringify(records));"
    "    var names = records.map(function (r) { return r.name.toUpperCase(); });"
    "    sum += names.sort().join(',').split('1').length;"
    "    records.forEach(function (r) { sum = adder(r.tags[0])(sum); });"
    "    var old = kept[round % 40];"
    "    if (old) sum += count(old.tree) + old.records[round % 200].name.length;"
    "    kept[round % 40] = {tree: tree(9), records: records};"
    "  }"
    "  return 'sum ' + sum;"
    "})";

static void *allocate(void *unused, duk_size_t size) {
  (void)unused;
  return GC_MALLOC(size);
}

static void *reallocate(void *unused, void *old, duk_size_t size) {
  (void)unused;
  return GC_REALLOC(old, size);
}

static void release(void *unused, void *old) {
  (void)unused;
  if (MUST_FREE) GC_FREE(old);
}

int main(int argc, char **argv) {
  GC_INIT();
  long rounds = size_argument(argc, argv, 200);
  duk_context *context = duk_create_heap(allocate, reallocate, release, NULL, NULL);
  CHECK(context && duk_peval_string(context, script) == 0);
  duk_push_number(context, (double)rounds);
  int failed = duk_pcall(context, 1);
  puts(duk_safe_to_string(context, -1));
  duk_destroy_heap(context);
  return failed;
}

/* Runs a script in Duktape: on the collector with -DCOLLECTED, else on malloc. */
#include "check.h"
#include <duktape.h>

#ifdef COLLECTED
#include <gc.h>

static void *allocate(void *user, duk_size_t size) { return (void)user, GC_MALLOC(size); }
static void *resize(void *user, void *old, duk_size_t size) {
  return (void)user, GC_REALLOC(old, size);
}
static void release(void *user, void *object) { (void)user, (void)object; }
static duk_context *make_heap(void) {
  return duk_create_heap(allocate, resize, release, NULL, NULL);
}
#else
static duk_context *make_heap(void) { return duk_create_heap_default(); }
#endif

static duk_ret_t print(duk_context *context) {
  puts(duk_safe_to_string(context, 0));
  return 0;
}

/* usage: duktape-host ROUNDS < SCRIPT */
int main(int argc, char **argv) {
  static char script[1 << 16];
  require(argc == 2 && fread(script, 1, sizeof script - 1, stdin) > 0);
  duk_context *context = make_heap();
  require(context);
  duk_push_c_function(context, print, 1);
  duk_put_global_string(context, "print");
  duk_push_int(context, (duk_int_t)strtol(argv[1], NULL, 10));
  duk_put_global_string(context, "rounds");
  if (duk_peval_string(context, script) != 0) {
    fprintf(stderr, "%s\n", duk_safe_to_string(context, -1));
    return 1;
  }
  duk_destroy_heap(context);
}

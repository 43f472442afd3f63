/* The program's hooks for warnings, lack of memory and fatal errors. */
#include "base/os.h"
#include "boehm/settings.h"
#include "cycle/alloc.h"
#include "include/gc.h"

#include <stdlib.h>

static void *return_null(size_t size) { return (void)size, NULL; }
GC_oom_func GC_oom_fn = return_null;
ACCESSORS(oom_fn, GC_oom_func, GC_oom_fn)

void GC_ignore_warn_proc(char *format, GC_word argument) { (void)format, (void)argument; }
void GC_set_warn_proc(GC_warn_proc function) { STORE(&tri_warning_hook, function, RELAXED); }

GC_warn_proc GC_get_warn_proc(void) {
  GC_warn_proc function = LOAD(&tri_warning_hook, RELAXED);
  return function ? function : GC_ignore_warn_proc;
}

static void report(const char *message) {
  if (message) tri_warn("%s", message);
}

static GC_abort_func on_abort = report;
ACCESSORS(abort_func, GC_abort_func, on_abort)

/* libgc gives the hook no message when it is about to exit rather than abort. */
void GC_abort_on_oom(void) {
  tri_warn("out of memory");
  GC_get_abort_func()(NULL);
  exit(1);
}

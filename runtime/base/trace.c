/* Each event is one write, so that threads need no lock and pauses no stdio. */
#include "base/trace.h"

#include "base/config.h"
#include "base/os.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

static int trace_file = -1;
static uint64_t origin;

PRINTF static void emit(const char *format, ...) {
  char text[512];
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  int file = LOAD(&trace_file, RELAXED);
  if (file < 0 || tri_os_write(file, text, (size_t)length) == length) return;
  STORE(&trace_file, -1, RELAXED);
  tri_warn("cannot write trace=%s; it ends here", tri_config.options.trace);
}

/* Cycles get a row of their own, as thread 0. */
void tri_trace_start(int file) {
  trace_file = file;
  origin = tri_os_now();
  if (file >= 0)
    emit("[{\"name\":\"thread_name\",\"ph\":\"M\",\"pid\":%d,\"tid\":0,"
         "\"args\":{\"name\":\"cycles\"}}",
         getpid());
}

static double microseconds(uint64_t time) { return (double)time / MICROSECOND; }

/* Times are printed as integers: a locale could turn a decimal point into a comma. */
static void emit_span(const char *name, uint64_t start, int thread) {
  emit(",\n{\"name\":\"%s\",\"ph\":\"X\",\"pid\":%d,\"tid\":%d,\"ts\":%.0f,\"dur\":%.0f}", name,
       getpid(), thread, microseconds(start - origin), microseconds(tri_os_now() - start));
}

void tri_trace_span(const char *name, uint64_t start) {
  if (LOAD(&trace_file, RELAXED) >= 0) emit_span(name, start, gettid());
}

void tri_trace_cycle(const char *name, uint64_t start, size_t used, size_t marked) {
  if (LOAD(&trace_file, RELAXED) < 0) return;
  emit_span(name, start, 0);
  emit(",\n{\"name\":\"heap\",\"ph\":\"C\",\"pid\":%d,\"ts\":%.0f,"
       "\"args\":{\"used\":%zu,\"marked\":%zu}}",
       getpid(), microseconds(tri_os_now() - origin), used, marked);
}

/* The file stays open in the parent, where another thread may be about to write to it. */
void tri_trace_stop(bool complete) {
  int file = __atomic_exchange_n(&trace_file, -1, __ATOMIC_RELAXED);
  if (file < 0) return;
  if (complete)
    tri_os_write(file, "\n]\n", 3);
  else
    tri_os_close(file);
}

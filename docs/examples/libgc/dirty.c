/* Connects the pass to libgc's manual dirty bits. Compile this file without the pass. */
#include <err.h>
#include <gc.h>

/* The barrier. libgc scans all of an object again when any part of it is reported. */
void report_write(const void *start, size_t size) {
  if (size) GC_end_stubborn_change(start);
}

__attribute__((constructor)) static void start_libgc(void) {
  GC_set_manual_vdb_allowed(1);
  GC_INIT();
  GC_enable_incremental();
  if (!GC_is_incremental_mode() || !GC_get_manual_vdb_allowed())
    errx(1, "this libgc has no incremental mode with manual dirty bits");
}

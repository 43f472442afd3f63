/* /proc/self/pagemap has a word for each page. mincore would call a swapped page absent. */
#include "threads/pages.h"

#include "base/os.h"

#include <fcntl.h>

#define PRESENT_OR_SWAPPED (UINT64_C(3) << 62)
enum { UNOPENED = -2, BATCH = 2048, LEAST_PAGES = 4 };

static int pagemap = UNOPENED;
static uint64_t *entries; /* BATCH of them, which are neither roots nor on a small stack */

static bool read_entries(uintptr_t address, size_t count) {
  size_t size = count * sizeof *entries, offset = address / tri_os_page_size() * sizeof *entries;
  return tri_os_read_at(pagemap, entries, size, offset) == (long)size;
}

/* An emulator's or a sandbox's file is not believed unless it knows this very frame. */
static bool open_pagemap(void) {
  if (pagemap != UNOPENED) return pagemap >= 0;
  if (!entries) entries = tri_os_try_map(BATCH * sizeof *entries);
  pagemap = entries ? tri_os_open("/proc/self/pagemap", O_RDONLY) : -1;
  if (pagemap < 0) return false;
  if (read_entries((uintptr_t)__builtin_frame_address(0), 1) && entries[0] & PRESENT_OR_SWAPPED)
    return true;
  tri_os_close(pagemap);
  pagemap = -1;
  return false;
}

void tri_pages_close(void) {
  if (pagemap >= 0) tri_os_close(pagemap);
  pagemap = UNOPENED;
}

void tri_pages_visit_touched(uintptr_t start, uintptr_t end, span_visitor *visit) {
  size_t page = tri_os_page_size();
  uintptr_t at = align_down(start, page); /* [start, at) is touched, and still to be visited */
  bool is_worth_asking = end - start > LEAST_PAGES * page && open_pagemap();
  while (is_worth_asking && at < end) {
    size_t count = MIN(BATCH, (align_up(end, page) - at) / page);
    if (!read_entries(at, count)) break;
    for (size_t i = 0; i < count; i++, at += page) {
      if (entries[i] & PRESENT_OR_SWAPPED) continue;
      if (start < at) visit(start, at);
      start = at + page;
    }
  }
  if (start < end) visit(start, end);
}

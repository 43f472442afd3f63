// zlib allocates its window long after its state, through a callback in a struct, and links the
// two.
// RUN: %tricc -O2 %s -lz -o %t && %run_both
#include "Inputs/churn.h"

#include <zlib.h>

enum { SIZE = 40000, STEP = 8000 };
static unsigned char text[SIZE], packed[SIZE], unpacked[SIZE];
static z_stream *volatile stream;

static void *allocate_items(void *opaque, unsigned count, unsigned size) {
  return (void)opaque, GC_MALLOC((size_t)count * size);
}
static void keep_items(void *opaque, void *items) { (void)opaque, (void)items; }

NOINLINE static void begin(size_t size) {
  stream = GC_NEW(z_stream);
  *stream = (z_stream){.next_in = packed,
                       .avail_in = size,
                       .next_out = unpacked,
                       .zalloc = allocate_items,
                       .zfree = keep_items};
  require(inflateInit(stream) == Z_OK);
}

NOINLINE static int step(void) {
  stream->avail_out = STEP;
  return inflate(stream, Z_NO_FLUSH);
}

int main(void) {
  for (int i = 0; i < SIZE; i++) text[i] = (unsigned char)(i % 9001 * (i % 9001) >> 5);
  uLongf size = SIZE;
  require(compress(packed, &size, text, SIZE) == Z_OK);
  begin(size);
  for (int done = 0; done < SIZE; done += STEP) {
    churn();
    require(step() == (done + STEP < SIZE ? Z_OK : Z_STREAM_END));
    for (int i = 0; i < 100; i++) memset(GC_MALLOC(32768), 0x55, 32768);
  }
  require(memcmp(text, unpacked, SIZE) == 0);
  return 0;
}

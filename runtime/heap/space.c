#include "heap/space.h"

#include "base/os.h"

#include <string.h>

enum { MAX_SPACES = UINT16_MAX, MIDDLE_CLASS = (TRI_INLINE_SIZES + SIZE_CLASSES) / 2 };

/* The tight ones; every 16 bytes up to 256; four to a doubling; then whatever fills a block. */
static const uint16_t class_sizes[SIZE_CLASSES] = {
    16,   32,   48,   64,   16,   32,   48,   64,   80,   96,   112,  128,   144,  160,  176,
    192,  208,  224,  240,  256,  272,  320,  384,  448,  528,  640,  768,   896,  1040, 1280,
    1552, 1808, 2176, 2512, 2976, 3632, 4096, 4672, 5456, 6544, 8192, 10912, 16384};

struct space *tri_spaces;
size_t tri_space_count;
static struct layout *layouts;

unsigned tri_size_class(size_t size) {
  if (size <= TRI_INLINE_MAX) return TRI_TIGHT_SIZES + size / TRI_GRANULE;
  if (size >= MAX_SMALL) return CLASS_LARGE;
  unsigned size_class = size >= class_sizes[MIDDLE_CLASS] ? MIDDLE_CLASS : TRI_INLINE_SIZES;
  while (class_sizes[size_class] <= size) size_class++;
  return size_class;
}

static struct space make_space(unsigned size_class, enum contents contents) {
  uint32_t size = size_class == CLASS_LARGE ? 0 : class_sizes[size_class];
  return (struct space){
      .cell_size = size, .contents = contents, .tight = size_class < TRI_TIGHT_SIZES};
}

static void make_untyped_spaces(struct space *spaces, bool leaf) {
  enum contents contents = leaf ? CONTENTS_LEAF : CONTENTS_AMBIGUOUS;
  for (unsigned size_class = 0; size_class <= CLASS_LARGE; size_class++)
    spaces[untyped_space(size_class, leaf)] = make_space(size_class, contents);
  for (unsigned size = TRI_GRANULE; TRI_IS_TIGHT(size); size += TRI_GRANULE) {
    spaces[TRI_TIGHT_RUN_INDEX(size, leaf)] = spaces[TRI_RUN_INDEX(size, leaf)];
    if (!tri_config.tight || tri_config.padded)
      spaces[TRI_RUN_INDEX(size, leaf)] = make_space(tri_size_class(size), contents);
  }
}

void tri_spaces_create(void) {
  struct space *spaces = tri_os_map(MAX_SPACES * sizeof *spaces);
  make_untyped_spaces(spaces, false);
  make_untyped_spaces(spaces, true);
  tri_space_count = untyped_space(CLASS_LARGE, true) + 1;
  STORE(&tri_spaces, spaces, RELEASE); /* pairs with spaces_exist */
}

unsigned tri_space_add(unsigned size_class, enum contents contents) {
  if (tri_space_count == MAX_SPACES) return 0;
  tri_spaces[tri_space_count] = make_space(size_class, contents);
  return (unsigned)tri_space_count++;
}

static void *allocate_forever(size_t size) {
  static char *next;
  static size_t left;
  size = align_up(size, WORD);
  if (size > left) next = tri_os_map(left = align_up(size, 64 * KIB));
  left -= size;
  return (next += size) - size;
}

/* Equal layouts share blocks. The copy outlives the library or JIT module that gave it. */
static struct layout *intern(const struct tri_layout *given, bool fixed) {
  size_t size = ((size_t)given->head_words + given->element_words) * sizeof *given->words;
  for (struct layout *known = layouts; known; known = known->next)
    if (known->fixed == fixed && known->head_size == given->head_size &&
        known->element_size == given->element_size && known->head_words == given->head_words &&
        known->element_words == given->element_words &&
        memcmp(known->words, given->words, size) == 0)
      return known;
  struct layout *copy = allocate_forever(sizeof *copy + size);
  copy->fixed = fixed;
  copy->head_size = given->head_size;
  copy->element_size = given->element_size;
  copy->head_words = given->head_words;
  copy->element_words = given->element_words;
  memcpy(copy->words, given->words, size);
  copy->next = layouts;
  return layouts = copy;
}

struct layout *tri_fixed_layout(const struct tri_layout *given) {
  lock_heap();
  struct layout *layout = intern(given, true);
  unlock_heap();
  return layout;
}

/* The releases here and below pair with the acquires in the allocators' fast paths. */
unsigned tri_layout_space(struct layout *layout, unsigned size_class) {
  lock_heap();
  if (!layout->spaces[size_class]) {
    bool precise = tri_config.typed || layout->fixed;
    enum contents contents = precise ? CONTENTS_TYPED : CONTENTS_AMBIGUOUS;
    if (!layout->head_words && !layout->element_words) contents = CONTENTS_LEAF;
    unsigned added = tri_space_add(size_class, contents);
    if (added && precise) tri_spaces[added].layout = layout;
    STORE(&layout->spaces[size_class], (uint16_t)added, RELEASE);
  }
  unsigned space = layout->spaces[size_class];
  unlock_heap();
  return space;
}

unsigned tri_typed_space(struct tri_layout *given, unsigned size_class) {
  lock_heap();
  if (!given->id) STORE(&given->id, (uintptr_t)intern(given, false), RELEASE);
  unlock_heap();
  return tri_layout_space((struct layout *)given->id, size_class);
}

struct block tri_space_shape(unsigned space, size_t large_size) {
  size_t size = tri_spaces[space].cell_size;
  struct block shape = {.kind = BLOCK_LARGE,
                        .contents = tri_spaces[space].contents,
                        .state = BLOCK_USED,
                        .cell_size = large_size,
                        .cells = 1,
                        .space = (uint16_t)space};
  if (!size) return shape;
  shape.kind = BLOCK_SMALL;
  shape.state = BLOCK_OWNED;
  shape.reciprocal = (uint32_t)(UINT32_MAX / size + 1);
  shape.cell_size = size;
  shape.cells = (uint16_t)(BLOCK_SIZE / size);
  return shape;
}

/* A space is the blocks whose cells have one size and one kind of contents. */
#ifndef TRICOLOR_SPACE_H
#define TRICOLOR_SPACE_H

#include "heap/heap.h"

#define MAX_SMALL (BLOCK_SIZE / 2)
/* The cell that holds TRI_SMALL bytes and their padding: up to here, objects are scanned whole. */
#define MAX_SCANNED_WHOLE 1280
enum { SIZE_CLASSES = 43, CLASS_LARGE = SIZE_CLASSES };

struct layout {
  struct layout *next;
  struct layout *repeated; /* for whoever made a fixed one */
  bool fixed; /* it only says which words to scan, in any program; its objects never move */
  uint16_t spaces[SIZE_CLASSES + 1]; /* zero until first used */
  uint64_t head_size, element_size;
  uint32_t head_words, element_words;
  uint32_t words[];
};

struct space {
  const struct layout *layout;
  uint32_t cell_size; /* zero for large objects */
  uint32_t partial;   /* swept blocks with room */
  uint64_t to_space;  /* the relocator's next cell, as a per-cell index; see relocate.c */
  uint32_t owner;     /* for whoever added the space */
  uint8_t contents;
  bool tight; /* a pointer past the end of an object is at the start of the next cell */
};

/* The first spaces are those of tri_rt_runs, in the same order. */
extern struct space *tri_spaces;
extern size_t tri_space_count;

/* The class whose cells hold `size` bytes and one more. */
unsigned tri_size_class(size_t size);

INLINE unsigned untyped_space(unsigned size_class, bool leaf) {
  if (size_class < TRI_INLINE_SIZES) return size_class + (leaf ? TRI_INLINE_SIZES : 0);
  return TRI_RUNS + 2 * (size_class - TRI_INLINE_SIZES) + leaf;
}

INLINE bool spaces_exist(void) { return LOAD(&tri_spaces, ACQUIRE); }
/* With the new heap locked: makes the untyped spaces. */
void tri_spaces_create(void);
/* These return 0 if there can be no more spaces. The first needs the heap locked. */
unsigned tri_space_add(unsigned size_class, enum contents contents);
unsigned tri_typed_space(struct tri_layout *layout, unsigned size_class);
unsigned tri_layout_space(struct layout *layout, unsigned size_class);
/* A lasting copy of a layout that has no exact references. */
struct layout *tri_fixed_layout(const struct tri_layout *layout);
struct block tri_space_shape(unsigned space, size_t large_size);

/* What the word at `slot` of the cell is, as an enum tri_word. */
INLINE uint32_t word_kind(struct cell cell, uintptr_t slot) {
  if (cell.block->contents != CONTENTS_TYPED)
    return cell.block->contents == CONTENTS_LEAF ? TRI_WORD_DATA : TRI_WORD_AMBIGUOUS;
  const struct layout *layout = tri_spaces[cell.block->space].layout;
  size_t offset = slot - cell.start;
  if (offset / WORD < layout->head_words) return layout->words[offset / WORD];
  if (offset < layout->head_size || !layout->element_words) return TRI_WORD_DATA;
  size_t word = (offset - layout->head_size) / WORD;
  if (word >= layout->element_words) word %= layout->element_words;
  return layout->words[layout->head_words + word];
}

INLINE bool is_reference_slot(uintptr_t slot) {
  struct cell cell;
  return slot % WORD == 0 && find_cell(slot, &cell) && word_kind(cell, slot) == TRI_WORD_REFERENCE;
}

/* The target of a fat pointer whose address is at `slot`. A cell's slack may end within one. */
INLINE uintptr_t fat_target(struct cell cell, uintptr_t slot, uint32_t kind) {
  if (slot + WORD == cell.start + cell.size) return 0;
  return load_word(slot) + load_word(slot + WORD) * (kind - TRI_WORD_FAT);
}

/* Only objects from tri_new move or die by their count. */
INLINE bool has_layout(const struct block *block) {
  const struct layout *layout = tri_spaces[block->space].layout;
  return layout && !layout->fixed;
}

#endif

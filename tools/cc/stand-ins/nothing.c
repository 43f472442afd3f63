/* A library that adds no symbol, in place of one that tricolor-cc has already linked. It has one
 * byte, because packaging tools take an empty archive for a broken one. */
__attribute__((used)) static char nothing = 1;

/* Keeps the layout of structures in bitcode from before LLVM 18. */
#ifndef TRICOLOR_PREPARE_OLD_INT128_H
#define TRICOLOR_PREPARE_OLD_INT128_H

struct pass;
void keep_old_int128_layout(struct pass *pass);

#endif

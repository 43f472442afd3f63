/* The stages that pipeline.c runs. Each takes the whole module. */
#ifndef TRICOLOR_STAGES_H
#define TRICOLOR_STAGES_H

struct pass;

void read_markers(struct pass *pass);
void isolate_instrumented(struct pass *pass);

void print_writes(struct pass *pass);
void print_colours(struct pass *pass);
void print_coalesced(struct pass *pass);
void insert_write_barriers(struct pass *pass);
void verify_barriers(struct pass *pass);
void verify_new_barriers(struct pass *pass);

void check_header(struct pass *pass);
void read_layouts(struct pass *pass);
void expose_allocators(struct pass *pass);
void check_contract(struct pass *pass);
void check_typed_code(struct pass *pass);
void hold_fat_origins(struct pass *pass);
void insert_read_barriers(struct pass *pass);
void record_frames(struct pass *pass);
void keep_bases(struct pass *pass);
void inline_allocations(struct pass *pass);
void redirect_libc(struct pass *pass);
void attach_module(struct pass *pass);

#endif

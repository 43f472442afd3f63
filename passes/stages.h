/* The stages that pipeline.c runs. Each takes the whole module. */
#ifndef TRICOLOR_STAGES_H
#define TRICOLOR_STAGES_H

struct pass;

void read_markers(struct pass *pass);

#endif

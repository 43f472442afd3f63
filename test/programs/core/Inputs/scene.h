/* The two ways to lose an object, played step by step. Run them with mode=incremental.
 *
 *     root -> anchor -> holder -> link -> link -> ... -> source -> target
 *
 * The program copies the target from the source to the holder, then overwrites it in the source.
 * In mid-cycle the holder is black by then and the source has not been scanned. Between cycles the
 * holder is old, and the target young. Either way only a barrier can save the target. */
#ifndef SCENE_H
#define SCENE_H

#include "check.h"
#include <probe.h>
#include <string.h>
#include <tricolor.h>

/* -DOMIT_BARRIERS is the control: it shows that the scene does lose the object. */
#ifdef OMIT_BARRIERS
#define WRITER TRI_NO_BARRIERS static
#else
#define WRITER NOINLINE static
#endif

/* Makes to[index] equal from[index]. It may copy other slots too: they are all null. */
typedef void writer(void **to, void **from);

struct scene {
  const char *name;
  writer *copy;
  size_t slots, index;
};

enum { LINKS = 1000, EARLY_LINK = 50, STEP_WORDS = 16, BEYOND_A_RUN = 1 << 17 };
static const char target_text[] = "target";

/* A pause may scan again what a root points at, so the holder is one step further away. */
static void ***volatile anchor;
static uintptr_t hidden_early_link, hidden_source, hidden_target;

/* Garbage follows the object, so that it shares no card with the next one, and leaves the run of
 * cells that this thread allocates from, which every pause scans. */
static void **allocate_apart(size_t slots) {
  size_t size = slots * sizeof(void *);
  void **object = tri_alloc(size);
  for (size_t used = 0; used < BEYOND_A_RUN; used += size) hide(tri_alloc(size));
  return object;
}

NOINLINE static void make_holder(const struct scene *scene) {
  void **next = allocate_apart(scene->slots);
  hidden_source = hide(next);
  for (int i = LINKS; i > 0; i--) {
    void **link = tri_alloc(sizeof *link);
    *link = next;
    next = link;
    if (i == EARLY_LINK) hidden_early_link = hide(link);
  }
  void **holder = allocate_apart(scene->slots + 1);
  holder[scene->slots] = next;
  anchor = tri_alloc(sizeof *anchor);
  *anchor = holder;
}

NOINLINE static void make_target(const struct scene *scene) {
  void **source = reveal(hidden_source);
  source[scene->index] = strcpy(tri_alloc_leaf(sizeof target_text), target_text);
  hidden_target = hide(source[scene->index]);
}

NOINLINE static void move_target(const struct scene *scene) {
  void **nulls = calloc(scene->slots, sizeof *nulls);
  scene->copy(*anchor, reveal(hidden_source));
  scene->copy(reveal(hidden_source), nulls);
  free(nulls);
}

NOINLINE static bool is_marked(uintptr_t hidden) { return tri_probe_is_marked(reveal(hidden)); }

NOINLINE static void check_target(const struct scene *scene) {
  require((*anchor)[scene->index] == reveal(hidden_target));
  require(strcmp((*anchor)[scene->index], target_text) == 0);
}

/* Overwrites the scratch registers, as scrub_stack does the stack. */
NOINLINE static void scrub_registers(void) {
  static volatile uintptr_t zero;
  char text[64];
  snprintf(text, sizeof text, "%lx%lx%lx%lx%lx%f", zero, zero, zero, zero, zero, (double)zero);
}

static enum tri_step pause_once(bool major, size_t words) {
  scrub_registers();
  scrub_stack();
  enum tri_step step = tri_probe_pause(major, words);
  require(step != TRI_STEP_REFUSED);
  return step;
}

static void finish_cycle(bool major) {
  while (pause_once(major, 1 << 24) != TRI_STEP_FINISHED) {
  }
}

/* Two cycles, because what one pause found new or held, the next scans again. */
static void age_everything(void) {
  finish_cycle(true);
  finish_cycle(true);
}

/* Returns false if the cycle ended in its first pause, as it does under barrier=none. */
static bool blacken_holder(void) {
  if (pause_once(true, 1) == TRI_STEP_FINISHED) return false;
  while (!is_marked(hidden_early_link)) tri_probe_mark(STEP_WORDS);
  require(!is_marked(hidden_source) && !is_marked(hidden_target));
  return true;
}

/* The stack is wiped at once, or the unused slots of the next call's frame would keep its words. */
#define ACT(step, scene) (step(scene), scrub_stack())

static inline void play_in_mid_cycle(const struct scene *scene) {
  ACT(make_holder, scene);
  ACT(make_target, scene);
  age_everything();
  bool is_marking = blacken_holder();
  ACT(move_target, scene);
  if (is_marking) pause_once(true, STEP_WORDS); /* where verify=2 checks the invariant */
  finish_cycle(true);
  ACT(check_target, scene);
}

static inline void play_between_cycles(const struct scene *scene) {
  ACT(make_holder, scene);
  age_everything();
  ACT(make_target, scene);
  ACT(move_target, scene);
  finish_cycle(false);
  ACT(check_target, scene);
}

/* With no arguments, plays every scene both ways. `list` names them, and `NAME mid-cycle` or
 * `NAME between-cycles` plays one. */
static inline int play_scenes(const struct scene *scenes, size_t count, int argc, char **argv) {
  for (const struct scene *scene = scenes; scene < scenes + count; scene++) {
    if (argc == 2) puts(scene->name);
    if (argc == 2 || (argc == 3 && strcmp(argv[1], scene->name) != 0)) continue;
    fprintf(stderr, "playing %s\n", scene->name);
    if (argc == 1 || strcmp(argv[2], "mid-cycle") == 0) play_in_mid_cycle(scene);
    if (argc == 1 || strcmp(argv[2], "between-cycles") == 0) play_between_cycles(scene);
  }
  return 0;
}

#endif

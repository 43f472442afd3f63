/* The order of the stages, and how options travel from the early step to the last. */
#include "pipeline.h"

#include <string.h>

#include "analysis/colour.h"
#include "analysis/find.h"
#include "analysis/plan.h"
#include "barriers/kinds.h"
#include "check/contract.h"
#include "check/explain.h"
#include "check/header.h"
#include "check/typed.h"
#include "check/verify.h"
#include "coalesce/coalesce.h"
#include "escape/escape.h"
#include "escape/garbage.h"
#include "escape/removable.h"
#include "finish/allocate.h"
#include "finish/attach.h"
#include "finish/bases.h"
#include "finish/contexts.h"
#include "finish/fat.h"
#include "finish/frames.h"
#include "finish/redirect.h"
#include "finish/setjmp.h"
#include "finish/threads.h"
#include "lower/reads.h"
#include "lower/rewrite.h"
#include "lower/sites.h"
#include "lower/writes.h"
#include "prepare/layouts.h"
#include "prepare/markers.h"
#include "prepare/not_malloc.h"
#include "prepare/old_int128.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"
#include "unseen/expose.h"
#include "unseen/harmless.h"
#include "unseen/sizes.h"

#define RECORDED_OPTIONS "tricolor.options"

static void insert_write_barriers(struct pass *pass) {
  struct plan plan;
  expand_gc_intrinsics(pass);
  plan_begin(&plan, pass, barrier_of(&pass->options));
  find_writes(&plan);
  if (!pass->failed) colour_writes(&plan);
  if (!pass->failed) {
    coalesce_writes(&plan);
    EACH (write, plan.writes) explain_write(&plan, write);
    lower_plan(&plan);
  }
  plan_end(&plan);
  if (pass->failed) return;
  if (pass->options.check) verify_new_barriers(pass);
  EACH_FUNCTION (function, pass) ir_set_string_attribute(pass, function, ATTRIBUTE_LOWERED);
}

enum group { BY_NAME = 0, EARLY = 1, LAST = 2 };

static const struct stage {
  const char *name;
  enum group group;
  void (*run)(struct pass *pass);
} stages[] = {
    {"old-int128", EARLY, keep_old_int128_layout},
    {"markers", EARLY, read_markers},
    {"isolate", BY_NAME, isolate_instrumented},
    {"header", EARLY | LAST, check_header},
    {"contract-check", EARLY, check_contract},
    {"typed-check", EARLY, check_typed_code},
    {"layouts", EARLY | LAST, read_layouts},
    {"allocators", EARLY, expose_allocators},
    {"survey-calls", EARLY, survey_calls},
    {"garbage", BY_NAME, mark_wanted_garbage},
    {"escape", BY_NAME, remove_allocations},
    {"clear-slots", LAST, clear_dead_slots},
    {"explain-allocations", LAST, explain_allocations},
    {"find", BY_NAME, print_writes},
    {"colour", BY_NAME, print_colours},
    {"coalesce", BY_NAME, print_coalesced},
    {"lower", LAST, insert_write_barriers},
    {"verify", BY_NAME, verify_barriers},
    {"fat-pointers", LAST, hold_fat_origins},
    {"read-barriers", LAST, insert_read_barriers},
    {"bases", LAST, keep_bases},
    {"setjmp", LAST, guard_setjmps},
    {"inline-allocation", LAST, inline_allocations},
    {"redirect", LAST, redirect_libc},
    {"expose", LAST, expose_arguments},
    {"sizes", LAST, publish_sizes},
    {"swapcontext", LAST, guard_swaps},
    {"threads", LAST, adopt_threads},
    {"precise-roots", LAST, record_frames},
    {"attach", LAST, attach_module},
};
enum { STAGES = sizeof stages / sizeof *stages };

static unsigned groups_named(const char *name) {
  if (!strcmp(name, "early")) return EARLY;
  if (!strcmp(name, "last")) return LAST;
  return strcmp(name, "all") ? BY_NAME : EARLY | LAST;
}

bool pipeline_has_stage(const char *stage) {
  for (size_t i = 0; i < STAGES; i++)
    if (!strcmp(stages[i].name, stage)) return true;
  return groups_named(stage) != BY_NAME;
}

bool pipeline_has_recorded_options(LLVMModuleRef module) {
  return LLVMGetNamedMetadataNumOperands(module, RECORDED_OPTIONS) > 0;
}

static bool parse(struct pass *pass, struct options *options, const char *text) {
  char error[OPTIONS_ERROR_SIZE];
  if (!options_parse(options, text, error)) pass_error(pass, NULL, "%s", error);
  return !pass->failed;
}

/* Linking modules concatenates their records. If none were given, the first sets the options. */
static void adopt_record(struct pass *pass, const char *record, const char **chosen) {
  struct options recorded;
  if (!parse(pass, &recorded, record)) return;
  if (!*chosen) {
    *chosen = record;
    pass->options = recorded;
  } else if (!options_agree(&pass->options, &recorded)) {
    pass_error(pass, NULL, "code built with options '%s' cannot be mixed with options '%s'", record,
               *chosen);
  }
}

static void choose_options(struct pass *pass, const char *text) {
  if (!parse(pass, &pass->options, text ? text : "")) return;
  unsigned count = LLVMGetNamedMetadataNumOperands(pass->module, RECORDED_OPTIONS);
  LLVMValueRef *records = (LLVMValueRef *)allocate_zeroed(count, sizeof *records);
  LLVMGetNamedMetadataOperands(pass->module, RECORDED_OPTIONS, records);
  for (unsigned i = 0; i < count && !pass->failed; i++) {
    const char *record = ir_node_string(records[i], 0);
    adopt_record(pass, record ? record : "", &text);
  }
  free((void *)records);
}

static void record_options(struct pass *pass, const char *text) {
  if (!pipeline_has_recorded_options(pass->module))
    LLVMAddNamedMetadataOperand(pass->module, RECORDED_OPTIONS, ir_string_node(pass, text));
}

static void run_stages(struct pass *pass, const char *name) {
  unsigned groups = groups_named(name);
  for (const struct stage *stage = stages; stage < stages + STAGES && !pass->failed; stage++)
    if ((stage->group & groups) || !strcmp(stage->name, name)) stage->run(pass);
  sites_finish(pass);
  if (!(groups & LAST) || pass->failed) return;
  EACH_FUNCTION (function, pass) ir_set_string_attribute(pass, function, ATTRIBUTE_DONE);
}

enum pipeline_result pipeline_run(LLVMModuleRef module, const char *stage, const char *options,
                                  char **errors) {
  struct pass pass;
  pass_begin(&pass, module, errors);
  pass.is_repeat = pipeline_has_recorded_options(module);
  if (pipeline_has_stage(stage))
    choose_options(&pass, options);
  else
    pass_error(&pass, NULL, "unknown stage '%s'", stage);
  if (!pass.failed) {
    if (groups_named(stage) != BY_NAME) record_options(&pass, options ? options : "");
    run_stages(&pass, stage);
  }
  pass_end(&pass);
  if (pass.failed) return PIPELINE_FAILED;
  return pass.is_repeat ? PIPELINE_REPEAT : PIPELINE_FIRST;
}

#include "lower/sites.h"

#include <stdio.h>

#include "support/bridge.h"
#include "support/build.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"

enum { PATH_SIZE = 4096 };

static void file_of(struct pass *pass, LLVMValueRef at, char file[PATH_SIZE]) {
  unsigned length = 0;
  const char *name = LLVMGetDebugLocFilename(at, &length);
  size_t size = length;
  if (!size) name = LLVMGetSourceFileName(pass->module, &size);
  (void)snprintf(file, PATH_SIZE, "%.*s", (int)size, name);
}

/* A constant struct tri_site. */
static LLVMValueRef describe_site(struct pass *pass, LLVMValueRef at, enum access access) {
  char file[PATH_SIZE];
  file_of(pass, at, file);
  LLVMValueRef fields[] = {LLVMConstNull(pass->i64),
                           ir_string(pass, file),
                           ir_string(pass, ir_name(ir_function_of(at))),
                           LLVMConstInt(pass->i32, LLVMGetDebugLocLine(at), false),
                           LLVMConstInt(pass->i32, LLVMGetDebugLocColumn(at), false),
                           LLVMConstInt(pass->i32, access == ACCESS_READ, false),
                           LLVMConstNull(pass->i32)};
  return LLVMConstStructInContext(pass->context, fields, sizeof fields / sizeof(LLVMValueRef), 0);
}

void site_count(struct pass *pass, LLVMValueRef at, enum access access) {
  if (!pass->options.count) return;
  if (!pass->site_table) pass->site_table = LLVMAddGlobal(pass->module, pass->i8, "");
  LLVMValueRef site = describe_site(pass, at, access);
  LLVMValueRef index = ir_word(pass, pass->sites.count);
  PUSH(pass->sites, site);
  LLVMValueRef counter = LLVMConstGEP2(LLVMTypeOf(site), pass->site_table, &index, 1);
  if (pass->options.jit) {
    ir_own(pass, ir_call(pass, "tri_rt_count_site", pass->void_type, &counter, 1));
    return;
  }
  ir_own(pass,
         LLVMBuildAtomicRMW(pass->builder, LLVMAtomicRMWBinOpAdd, counter,
                            LLVMConstInt(pass->i64, 1, false), LLVMAtomicOrderingMonotonic, false));
}

void site_check(struct pass *pass, LLVMValueRef at, enum tri_claim claim, LLVMValueRef slot,
                LLVMValueRef value) {
  if (!pass->options.check) return;
  char file[PATH_SIZE];
  char where[PATH_SIZE + 32];
  file_of(pass, at, file);
  (void)snprintf(where, sizeof where, "%s:%u:%u", file, LLVMGetDebugLocLine(at),
                 LLVMGetDebugLocColumn(at));
  LLVMValueRef arguments[] = {LLVMConstInt(pass->i32, claim, false),
                              slot ? ir_to_pointer(pass, slot) : LLVMConstNull(pass->pointer),
                              ir_to_word(pass, value), ir_string(pass, where)};
  ir_call(pass, "tri_rt_check", pass->void_type, arguments, 4);
}

static LLVMValueRef define_caller(struct pass *pass, const char *name, const char *callee,
                                  LLVMValueRef *arguments, unsigned count) {
  LLVMValueRef caller = ir_begin_helper(pass, name, LLVMFunctionType(pass->void_type, NULL, 0, 0));
  ir_call(pass, callee, pass->void_type, arguments, count);
  LLVMBuildRetVoid(pass->builder);
  return caller;
}

void sites_finish(struct pass *pass) {
  if (!pass->site_table) return;
  LLVMValueRef sites =
      LLVMConstArray2(LLVMTypeOf(pass->sites.items[0]), pass->sites.items, pass->sites.count);
  LLVMValueRef table = LLVMAddGlobal(pass->module, LLVMTypeOf(sites), "tricolor.sites");
  LLVMSetInitializer(table, sites);
  LLVMSetLinkage(table, LLVMInternalLinkage);
  LLVMSetAlignment(table, sizeof(uint64_t));
  LLVMReplaceAllUsesWith(pass->site_table, table);
  LLVMDeleteGlobal(pass->site_table);
  pass->site_table = NULL;
  if (pass->options.jit) return;

  LLVMValueRef arguments[] = {table, ir_word(pass, pass->sites.count)};
  bridge_add_constructor(
      define_caller(pass, "tricolor.add_sites", "tri_rt_add_sites", arguments, 2),
      TRI_ATTACH_PRIORITY + 1);
  bridge_add_destructor(
      define_caller(pass, "tricolor.drop_sites", "tri_rt_drop_sites", arguments, 1),
      TRI_ATTACH_PRIORITY + 1);
}

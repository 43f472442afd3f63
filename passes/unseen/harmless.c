#include "unseen/harmless.h"

#include "barriers/kinds.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/ir.h"
#include "unseen/glibc.h"

#include <fnmatch.h>
#include <string.h>

#define HARMLESS_LIBRARIES "tricolor.harmless_libraries"

/* Calls `visit` with each name of the option's list. */
static void each_declared(struct pass *pass, void (*visit)(struct pass *pass, const char *name)) {
  char list[LIST_SIZE], *rest = NULL;
  memcpy(list, pass->options.harmless, sizeof list);
  for (char *name = strtok_r(list, "+,", &rest); name; name = strtok_r(NULL, "+,", &rest))
    visit(pass, name);
}

static void declare(struct pass *pass, const char *name) {
  if (strstr(name, ".so")) {
    LLVMAddNamedMetadataOperand(pass->module, HARMLESS_LIBRARIES, ir_string_node(pass, name));
    return;
  }
  for (LLVMValueRef function = LLVMGetFirstFunction(pass->module); function;
       function = LLVMGetNextFunction(function))
    if (fnmatch(name, ir_name(function), 0) == 0)
      ir_set_string_attribute(pass, function, ATTRIBUTE_HARMLESS);
}

void survey_calls(struct pass *pass) {
  if (!pass->options.foreign) each_declared(pass, declare);
}

void declare_harmless_libraries(struct pass *pass) {
  unsigned count = LLVMGetNamedMetadataNumOperands(pass->module, HARMLESS_LIBRARIES);
  if (!count) return;
  LLVMValueRef *names = (LLVMValueRef *)allocate_zeroed(count, sizeof *names);
  LLVMGetNamedMetadataOperands(pass->module, HARMLESS_LIBRARIES, names);
  LLVMValueRef constructor =
      ir_begin_helper(pass, "tricolor.trust", LLVMFunctionType(pass->void_type, NULL, 0, false));
  for (unsigned i = 0; i < count; i++) {
    LLVMValueRef name = ir_string(pass, ir_node_string(names[i], 0));
    ir_call(pass, "tri_rt_trust_library", pass->void_type, &name, 1);
  }
  LLVMBuildRetVoid(pass->builder);
  bridge_add_constructor(constructor, TRI_ATTACH_PRIORITY + 1);
  free((void *)names);
}

static bool starts_with_any(const char *name, const char *const *prefixes) {
  while (*prefixes && !ir_starts_with(name, *prefixes)) prefixes++;
  return *prefixes;
}

/* The runtime reports its own writes, and libatomic's get barriers at the call. */
static const char *const instrumented[] = {"llvm.",      "tri_rt_",   "tri_wrap_", "tri_inner_",
                                           "tri_probe_", "__atomic_", NULL};

/* A library may have functions of its own whose names begin as the runtime's do. */
static bool is_in_our_headers(const char *name) {
  static const char *const names[] = {
#include "public_names.inc"
  };
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (!strcmp(name, names[i])) return true;
  return false;
}

static bool is_runtime_call(const char *name) {
  static const char *const families[] = {"GC_",
                                         "tri_alloc",
                                         "tri_collect",
                                         "tri_written",
                                         "tri_expose",
                                         "tri_pin",
                                         "tri_unpin",
                                         "tri_hash",
                                         "tri_add_roots",
                                         "tri_remove_roots",
                                         "tri_blocking",
                                         "tri_fiber_",
                                         "tri_weak_",
                                         "tri_ephemeron_",
                                         "tri_table_",
                                         "tri_finalize",
                                         "tri_stat",
                                         "tri_attach",
                                         NULL};
  return starts_with_any(name, instrumented) ||
         (starts_with_any(name, families) && is_in_our_headers(name));
}

// clang-format off
static const char *const cxx_readers[] = {
    "_ZSt18_Rb_tree_increment", "_ZSt18_Rb_tree_decrement", "_ZSt11_Hash_bytes",
    "_ZNKSt8__detail20_Prime_rehash_policy", "__dynamic_cast", "__cxa_guard_",
    "__cxa_allocate_exception", "__cxa_free_exception", "__cxa_begin_catch", "__cxa_throw",
    "_Unwind_Resume", NULL};
/* A string's buffer is a collected object if the program has replaced operator new. */
static const char *const cxx_strings[] = {
    "_ZNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE",
    "_ZNKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE", NULL};
/* Streams, locales, threads and exceptions keep pointers only in what they are given. */
static const char *const cxx_near_writers[] = {
    "_ZNSo", "_ZNSi", "_ZSt16__ostream_insert", "_ZSt4endl", "_ZStls", "_ZStrs", "_ZSt7getline",
    "_ZNSt6locale", "_ZNKSt5ctype", "_ZNSt8ios_base", "_ZNSt9basic_ios", "_ZNSt15basic_streambuf",
    "_ZNSt13basic_filebuf", "_ZNSt14basic_ifstream", "_ZNSt14basic_ofstream",
    "_ZNSt12__basic_file", "_ZNSt7__cxx1115basic_stringbuf", "_ZNKSt7__cxx1115basic_stringbuf",
    "_ZNSt7__cxx1118basic_stringstream", "_ZNSt7__cxx1119basic_istringstream",
    "_ZNSt7__cxx1119basic_ostringstream", "_ZNSt6thread", "_ZNSt18condition_variable",
    "_ZNSt9exception", "_ZNSt11logic_error", "_ZNSt13runtime_error", "_ZNSt13random_device", NULL};
// clang-format on

/* The standard forms of new and delete. One with other parameters is a library's own. */
static bool is_new_or_delete(const char *name) {
  static const char *const stems[] = {"_Znwm",  "_Znam",  "_ZdlPvm", "_ZdaPvm",
                                      "_ZdlPv", "_ZdaPv", NULL};
  static const char *const options[] = {"St11align_val_t", "RKSt9nothrow_t", NULL};
  const char *const *stem = stems;
  while (*stem && !ir_starts_with(name, *stem)) stem++;
  if (!*stem) return false;
  name += strlen(*stem);
  for (const char *const *option = options; *option; option++)
    if (ir_starts_with(name, *option)) name += strlen(*option);
  return !*name;
}

/* The only pointer that GMP's arithmetic stores is a number's, to its limbs. */
static bool is_gmp_arithmetic(const char *name) {
  static const char *const families[] = {"__gmpz_", "__gmpq_", "__gmpf_", "__gmpn_", NULL};
  return starts_with_any(name, families) && !strstr(name, "_array_");
}

static const char *plain_name(LLVMValueRef function) {
  return ir_name(function) + (*ir_name(function) == '\1');
}

static bool is_harmless_in_glibc(struct pass *pass, const char *name) {
  enum glibc_effect effect = glibc_effect(name);
  return effect == GLIBC_READS ||
         (effect == GLIBC_WRITES_DATA && !barrier_of(&pass->options)->shades_old);
}

enum harm harm_of(struct pass *pass, LLVMValueRef function) {
  const char *name = plain_name(function);
  if (ir_has_string_attribute(function, ATTRIBUTE_HARMLESS)) return HARM_NONE;
  if (starts_with_any(name, cxx_strings) || is_gmp_arithmetic(name)) return HARM_IN_CALL;
  if (!is_defined_elsewhere(function)) return HARM_ANY;
  if (is_runtime_call(name) || is_new_or_delete(name) || starts_with_any(name, cxx_readers))
    return HARM_NONE;
  if (is_harmless_in_glibc(pass, name) && !is_everyday_name(name)) return HARM_NONE;
  return glibc_effect(name) != GLIBC_UNKNOWN || starts_with_any(name, cxx_near_writers) ? HARM_NEAR
                                                                                        : HARM_ANY;
}

unsigned label_flags(struct pass *pass, LLVMValueRef function) {
  const char *name = plain_name(function);
  if (harm_of(pass, function) == HARM_ANY) return 0;
  if (!is_everyday_name(name)) return TRI_LABEL_SHALLOW;
  return TRI_LABEL_IF_GLIBC | (is_harmless_in_glibc(pass, name) ? 0 : TRI_LABEL_SHALLOW);
}

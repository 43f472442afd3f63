/* Sends every use of the libc functions that abi.h lists, called or not, to the runtime's wrapper.
 */
#include "finish/redirect.h"

#include <stdio.h>
#include <string.h>

#include "support/build.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"

#define NAME(function) #function,
static const char *const writers[] = {TRI_WRAPPED_COPIES(NAME) TRI_WRAPPED_WRITERS(NAME) NULL};
static const char *const clears[] = {TRI_WRAPPED_CLEARS(NAME) NULL};
static const char *const readers[] = {TRI_WRAPPED_READERS(NAME) NULL};
static const char *const process[] = {TRI_WRAPPED_PROCESS(NAME) NULL};
static const char *const containers[] = {TRI_WRAPPED_CONTAINERS(NAME) NULL};

/* ISO C leaves these everyday words to the program, which may get them from a library. The result
 * and the parameters are `i` for an int, `l` for a long and `p` for a pointer. */
static const struct {
  const char *name, *signature;
} everyday_words[] = {{"read", "lipl"},      {"recv", "lipli"},    {"send", "lipli"},
                      {"accept", "iipp"},    {"connect", "iipi"},  {"poll", "ipli"},
                      {"pause", "i"},        {"select", "iipppp"}, {"sleep", "ii"},
                      {"signal", "pip"},     {"write", "lipl"},    {"sendmsg", "lipi"},
                      {"sendto", "liplipi"}, {"recvmsg", "lipi"},  {"recvfrom", "liplipp"},
                      {"readv", "lipi"},     {"writev", "lipi"}};

enum { MOST_PARAMETERS = 6 };

/* Old programs declare an int for a long. With _GNU_SOURCE a socket address is a union of pointers,
 * which some targets pass as a word. */
static bool fits(struct pass *pass, LLVMTypeRef type, char letter) {
  if (letter == 'p') return type == pass->pointer || type == pass->word;
  return LLVMGetTypeKind(type) == LLVMIntegerTypeKind &&
         (letter == 'l' || LLVMGetIntTypeWidth(type) <= 32);
}

static bool has_signature(struct pass *pass, LLVMTypeRef type, const char *signature) {
  unsigned count = LLVMCountParamTypes(type);
  LLVMTypeRef types[1 + MOST_PARAMETERS] = {LLVMGetReturnType(type)};
  if (!count && LLVMIsFunctionVarArg(type)) /* an old-style declaration, perhaps an implicit one */
    return types[0] == pass->i32 || types[0] == pass->void_type || fits(pass, types[0], *signature);
  if (count + 1 != strlen(signature)) return false;
  LLVMGetParamTypes(type, types + 1);
  for (unsigned i = 0; i <= count; i++)
    if (!fits(pass, types[i], signature[i])) return false;
  return true;
}

static const char *everyday_signature(const char *name) {
  for (size_t i = 0; i < sizeof everyday_words / sizeof *everyday_words; i++)
    if (!strcmp(name, everyday_words[i].name)) return everyday_words[i].signature;
  return NULL;
}

static bool is_from_libc(struct pass *pass, LLVMValueRef function, const char *name) {
  if (!LLVMIsDeclaration(function) && LLVMGetLinkage(function) != LLVMAvailableExternallyLinkage)
    return false;
  const char *signature = everyday_signature(name);
  return !signature || has_signature(pass, LLVMGlobalGetValueType(function), signature);
}

/* A wrapper also writes cards, waits for pauses and keeps pointers. */
static void drop_promises(LLVMValueRef call) {
  static const char *const promises[] = {"memory",     "nosync",    "nofree",
                                         "nocallback", "nocapture", "captures",
                                         "willreturn", "writeonly", "readonly"};
  for (size_t i = 0; i < sizeof promises / sizeof *promises; i++) {
    unsigned kind = LLVMGetEnumAttributeKindForName(promises[i], strlen(promises[i]));
    if (!kind) continue;
    LLVMRemoveCallSiteEnumAttribute(call, LLVMAttributeFunctionIndex, kind);
    for (unsigned parameter = 1; parameter <= LLVMGetNumArgOperands(call); parameter++)
      LLVMRemoveCallSiteEnumAttribute(call, parameter, kind);
  }
}

static void redirect(struct pass *pass, const char *spelling, const char *name) {
  LLVMValueRef function = LLVMGetNamedFunction(pass->module, spelling);
  if (!function || !LLVMGetFirstUse(function) || !is_from_libc(pass, function, name)) return;
  char wrapper_name[SYMBOL_SIZE];
  (void)snprintf(wrapper_name, sizeof wrapper_name, "tri_wrap_%s", name);
  LLVMValueRef wrapper = LLVMGetNamedFunction(pass->module, wrapper_name);
  if (!wrapper)
    wrapper = LLVMAddFunction(pass->module, wrapper_name, LLVMGlobalGetValueType(function));
  if (ir_has_attribute(function, "noreturn")) ir_set_attribute(pass, wrapper, "noreturn");
  EACH_USE (use, function)
    if (ir_callee(LLVMGetUser(use)) == function) drop_promises(LLVMGetUser(use));
  LLVMReplaceAllUsesWith(function, wrapper);
  if (LLVMIsDeclaration(function)) LLVMDeleteFunction(function);
}

static void redirect_all(struct pass *pass, const char *const *names) {
  for (; *names; names++) {
    char unmangled[SYMBOL_SIZE]; /* how IR may spell an asm label */
    (void)snprintf(unmangled, sizeof unmangled, "\1%s", *names);
    redirect(pass, *names, *names);
    redirect(pass, unmangled, *names);
  }
}

/* A function with one of these names is likely to be a hook that goes on to libc's, so it still
 * needs the wrapper. */
static bool may_be_hook(const char *name) {
  static const char *const prefixes[] = {"_", "pthread_", "sig", "mem", "str"};
  for (size_t i = 0; i < sizeof prefixes / sizeof *prefixes; i++)
    if (ir_starts_with(name, prefixes[i])) return strcmp(name, "signal") != 0;
  return strstr(name, "context");
}

/* Other files cannot tell the program's own `sleep` or `insque` from libc's, and call the wrapper.
 * So the function takes the wrapper's name too, unless the wrapper is known to pass its arguments
 * on unharmed: a call that way still honours the linker's --wrap. */
static void replace_wrappers(struct pass *pass, const char *const *names) {
  for (; *names; names++) {
    LLVMValueRef own = LLVMGetNamedFunction(pass->module, *names);
    char name[SYMBOL_SIZE];
    size_t length = (size_t)snprintf(name, sizeof name, "tri_wrap_%s", *names);
    if (!own || LLVMIsDeclaration(own) || LLVMGetLinkage(own) != LLVMExternalLinkage ||
        may_be_hook(*names) || LLVMGetNamedFunction(pass->module, name) ||
        LLVMGetNamedGlobalAlias(pass->module, name, length))
      continue;
    LLVMTypeRef type = LLVMGlobalGetValueType(own);
    if (everyday_signature(*names) && has_signature(pass, type, everyday_signature(*names)))
      continue;
    bool is_hidden = LLVMGetVisibility(own) == LLVMHiddenVisibility;
    LLVMSetVisibility(LLVMAddAlias2(pass->module, type, 0, own, name),
                      is_hidden ? LLVMHiddenVisibility : LLVMProtectedVisibility);
  }
}

void redirect_libc(struct pass *pass) {
  if (pass->options.foreign) return;
  const char *const *const lists[] = {writers, clears, readers, process, containers};
  for (size_t i = 0; !pass->options.jit && i < sizeof lists / sizeof *lists; i++)
    replace_wrappers(pass, lists[i]);
  unsigned barrier = pass->options.barrier;
  redirect_all(pass, process);
  if (barrier != TRI_BARRIER_NONE) redirect_all(pass, writers);
  if (pass->options.moving) redirect_all(pass, readers);
  if (barrier == TRI_BARRIER_YUASA || barrier == TRI_BARRIER_HYBRID || barrier == TRI_BARRIER_RC)
    redirect_all(pass, clears);
}

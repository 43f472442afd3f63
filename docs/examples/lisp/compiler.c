/* Forms to IR. References are loaded and stored plainly; the pass decides what each needs. */
#include "lisp.h"

#include <err.h>
#include <stdbool.h>
#include <string.h>

enum { MAX_ARGUMENTS = 8, REFERENCE_SPACE = 1 };

/* One lambda, while its body is compiled. The top level has no enclosing scope. */
struct scope {
  LLVMModuleRef module;
  LLVMContextRef context;
  LLVMBuilderRef builder;
  LLVMValueRef function;
  const struct form *parameters;
  const struct scope *enclosing;
};

/* In tail position, compiling a form also returns its value, and gives NULL. */
static LLVMValueRef compile(const struct scope *scope, const struct form *form, bool tail);

static LLVMTypeRef reference_type(LLVMContextRef context) {
  return LLVMPointerTypeInContext(context, REFERENCE_SPACE);
}

/* Every function takes its frame. One type for all allows guaranteed tail calls. */
static LLVMTypeRef code_type(LLVMContextRef context) {
  LLVMTypeRef reference = reference_type(context);
  return LLVMFunctionType(reference, &reference, 1, false);
}

static LLVMValueRef nil(LLVMContextRef context) { return LLVMConstNull(reference_type(context)); }

static LLVMValueRef integer(const struct scope *scope, long n) {
  return LLVMConstInt(LLVMInt64TypeInContext(scope->context), n, true);
}

static LLVMValueRef load(const struct scope *scope, LLVMValueRef slot) {
  return LLVMBuildLoad2(scope->builder, reference_type(scope->context), slot, "");
}

static LLVMValueRef call(const struct scope *scope, const char *name, LLVMValueRef *arguments) {
  LLVMValueRef callee = LLVMGetNamedFunction(scope->module, name);
  return LLVMBuildCall2(scope->builder, LLVMGlobalGetValueType(callee), callee, arguments,
                        LLVMCountParams(callee), "");
}

static LLVMValueRef deliver(const struct scope *scope, LLVMValueRef value, bool tail) {
  if (!tail) return value;
  LLVMBuildRet(scope->builder, value);
  return NULL;
}

static unsigned length(const struct form *forms) { return forms ? 1 + length(forms->next) : 0; }

static bool is_named(const struct form *form, const char *name) {
  return form && form->kind == SYMBOL && !strcmp(form->name, name);
}

struct symbol {
  char text[sizeof GLOBAL_PREFIX + MAX_NAME];
};

static struct symbol symbol(const char *prefix, const char *name) {
  struct symbol symbol;
  snprintf(symbol.text, sizeof symbol.text, "%s%s", prefix, name);
  return symbol;
}

static LLVMValueRef slot_of(const struct scope *scope, const char *name) {
  LLVMValueRef frame = LLVMGetParam(scope->function, 0);
  for (const struct scope *owner = scope; owner->enclosing; owner = owner->enclosing) {
    long index = 0;
    for (const struct form *each = owner->parameters; each; each = each->next, index++)
      if (is_named(each, name))
        return call(scope, "variable", (LLVMValueRef[]){frame, integer(scope, index)});
    frame = load(scope, frame);
  }
  LLVMValueRef global = LLVMGetNamedGlobal(scope->module, symbol(GLOBAL_PREFIX, name).text);
  if (!global) errx(1, "%s is not defined", name);
  return global;
}

static LLVMValueRef compile_sequence(const struct scope *scope, const struct form *forms,
                                     bool tail) {
  if (!forms) return deliver(scope, nil(scope->context), tail);
  for (; forms->next; forms = forms->next) compile(scope, forms, false);
  return compile(scope, forms, tail);
}

static LLVMValueRef compile_function(struct scope scope, const char *name,
                                     const struct form *body) {
  scope.function = LLVMAddFunction(scope.module, name, code_type(scope.context));
  scope.builder = LLVMCreateBuilderInContext(scope.context);
  LLVMPositionBuilderAtEnd(scope.builder,
                           LLVMAppendBasicBlockInContext(scope.context, scope.function, ""));
  compile_sequence(&scope, body, true);
  LLVMDisposeBuilder(scope.builder);
  return scope.function;
}

static LLVMValueRef compile_lambda(const struct scope *scope, const struct form *operands) {
  if (!operands || operands->kind != LIST) errx(1, "lambda takes a list of parameters");
  struct scope inner = *scope;
  inner.parameters = operands->first;
  inner.enclosing = scope;
  LLVMValueRef code = compile_function(inner, "lambda", operands->next);
  LLVMSetLinkage(code, LLVMInternalLinkage);
  LLVMValueRef arity = integer(scope, length(inner.parameters));
  return call(scope, "make_closure",
              (LLVMValueRef[]){arity, code, LLVMGetParam(scope->function, 0)});
}

static LLVMValueRef compile_assignment(const struct scope *scope, const struct form *operands) {
  if (length(operands) != 2 || operands->kind != SYMBOL)
    errx(1, "define and set! take a name and a value");
  LLVMValueRef value = compile(scope, operands->next, false);
  LLVMBuildStore(scope->builder, value, slot_of(scope, operands->name));
  return value;
}

static LLVMBasicBlockRef new_block(const struct scope *scope) {
  return LLVMAppendBasicBlockInContext(scope->context, scope->function, "");
}

static LLVMValueRef compile_if(const struct scope *scope, const struct form *operands, bool tail) {
  if (length(operands) != 3) errx(1, "if takes a test and two branches");
  LLVMBuilderRef builder = scope->builder;
  LLVMValueRef test = LLVMBuildIsNotNull(builder, compile(scope, operands, false), "");
  LLVMBasicBlockRef blocks[] = {new_block(scope), new_block(scope)};
  LLVMBasicBlockRef join = tail ? NULL : new_block(scope);
  LLVMBuildCondBr(builder, test, blocks[0], blocks[1]);

  LLVMValueRef values[2];
  for (int i = 0; i < 2; i++) {
    operands = operands->next;
    LLVMPositionBuilderAtEnd(builder, blocks[i]);
    values[i] = compile(scope, operands, tail);
    blocks[i] = LLVMGetInsertBlock(builder);
    if (join) LLVMBuildBr(builder, join);
  }
  if (!join) return NULL;
  LLVMPositionBuilderAtEnd(builder, join);
  LLVMValueRef result = LLVMBuildPhi(builder, reference_type(scope->context), "");
  LLVMAddIncoming(result, values, blocks, 2);
  return result;
}

static unsigned compile_arguments(const struct scope *scope, const struct form *forms,
                                  LLVMValueRef values[MAX_ARGUMENTS]) {
  if (length(forms) > MAX_ARGUMENTS) errx(1, "a call has over %d arguments", MAX_ARGUMENTS);
  unsigned count = 0;
  for (; forms; forms = forms->next) values[count++] = compile(scope, forms, false);
  return count;
}

static LLVMValueRef compile_call(const struct scope *scope, const struct form *head, bool tail) {
  LLVMValueRef callee = compile(scope, head, false), arguments[MAX_ARGUMENTS];
  unsigned count = compile_arguments(scope, head->next, arguments);
  LLVMValueRef frame = call(scope, "make_frame", (LLVMValueRef[]){callee, integer(scope, count)});
  for (unsigned i = 0; i < count; i++)
    LLVMBuildStore(scope->builder, arguments[i],
                   call(scope, "variable", (LLVMValueRef[]){frame, integer(scope, i)}));
  LLVMValueRef result = LLVMBuildCall2(scope->builder, code_type(scope->context),
                                       call(scope, "code_of", &callee), &frame, 1, "");
  if (tail) LLVMSetTailCallKind(result, LLVMTailCallKindMustTail);
  return deliver(scope, result, tail);
}

static LLVMValueRef compile_list(const struct scope *scope, const struct form *head, bool tail) {
  const struct form *operands = head->next;
  if (is_named(head, "if")) return compile_if(scope, operands, tail);
  if (is_named(head, "begin")) return compile_sequence(scope, operands, tail);
  if (is_named(head, "lambda")) return deliver(scope, compile_lambda(scope, operands), tail);
  if (is_named(head, "define") || is_named(head, "set!"))
    return deliver(scope, compile_assignment(scope, operands), tail);

  struct symbol name = symbol("lisp.", head->name);
  LLVMValueRef primitive = LLVMGetNamedFunction(scope->module, name.text);
  if (!primitive) return compile_call(scope, head, tail);
  LLVMValueRef arguments[MAX_ARGUMENTS];
  if (compile_arguments(scope, operands, arguments) != LLVMCountParams(primitive))
    errx(1, "wrong number of arguments for %s", head->name);
  return deliver(scope, call(scope, name.text, arguments), tail);
}

static LLVMValueRef compile(const struct scope *scope, const struct form *form, bool tail) {
  if (form->first) return compile_list(scope, form->first, tail);
  LLVMValueRef value = nil(scope->context);
  if (form->kind == SYMBOL) value = load(scope, slot_of(scope, form->name));
  if (form->kind == NUMBER)
    value = call(scope, "box", (LLVMValueRef[]){integer(scope, form->number)});
  return deliver(scope, value, tail);
}

const char *defined_name(const struct form *form) {
  const struct form *name = is_named(form->first, "define") ? form->first->next : NULL;
  return name && name->kind == SYMBOL ? name->name : NULL;
}

void compile_program(LLVMModuleRef module, const struct form *program) {
  LLVMContextRef context = LLVMGetModuleContext(module);
  for (const struct form *form = program; form; form = form->next) {
    if (!defined_name(form)) continue;
    struct symbol name = symbol(GLOBAL_PREFIX, defined_name(form));
    if (!LLVMGetNamedGlobal(module, name.text))
      LLVMSetInitializer(LLVMAddGlobal(module, reference_type(context), name.text), nil(context));
  }
  compile_function((struct scope){.module = module, .context = context}, ENTRY_NAME, program);
}

/*     %object = call ptr @GC_malloc(i64 24)
 * becomes
 *     %object = alloca [4 x i64], align 16           ; in the entry block
 *     call void @llvm.memset(ptr %object, i8 0, i64 32)
 *
 * The slot is an array of words, so the guard on locals keeps any reference in it whole. */
#include "escape/slots.h"

#include "escape/merges.h"
#include "escape/owners.h"
#include "support/bridge.h"
#include "support/build.h"
#include "support/ir.h"

#define METADATA_OBJECT "tricolor.object"

static unsigned object_kind(struct pass *pass) {
  return LLVMGetMDKindIDInContext(pass->context, METADATA_OBJECT, sizeof METADATA_OBJECT - 1);
}

bool is_object_slot(struct pass *pass, LLVMValueRef value) {
  return LLVMIsAAllocaInst(value) && LLVMGetMetadata(value, object_kind(pass));
}

/* Precise roots would take an array of integers to hold no references. */
static LLVMValueRef new_slot(struct pass *pass, uint64_t size) {
  LLVMTypeRef word = pass->options.precise_roots ? pass->pointer : pass->word;
  LLVMValueRef slot = ir_stack_slot(pass, LLVMArrayType2(word, size / pass->word_size));
  LLVMSetAlignment(slot, TRI_GRANULE);
  LLVMSetMetadata(slot, object_kind(pass), ir_string_node(pass, ""));
  return slot;
}

static LLVMValueRef is_in_use(struct pass *pass, LLVMValueRef slot, const struct older *older,
                              const LLVMValueRef *frozen) {
  LLVMBuilderRef builder = pass->builder;
  LLVMValueRef used = LLVMConstNull(pass->i1);
  for (unsigned i = 0; i < older->count; i++) {
    LLVMValueRef offset = ir_word(pass, (uint64_t)older->offsets[i]);
    LLVMValueRef inside = LLVMBuildPointerCast(builder, slot, LLVMTypeOf(frozen[i]), "");
    inside = LLVMBuildGEP2(builder, pass->i8, inside, &offset, 1, "");
    used = LLVMBuildOr(builder, LLVMBuildICmp(builder, LLVMIntEQ, inside, frozen[i], ""), used, "");
  }
  return used;
}

/* There is one slot more than there are pointers to older objects, so one is free. */
static LLVMValueRef choose_slot(struct pass *pass, uint64_t size, const struct older *older) {
  LLVMValueRef frozen[MOST_OLDER] = {0};
  for (unsigned i = 0; i < older->count; i++)
    frozen[i] = LLVMBuildFreeze(pass->builder, older->pointers[i], "");
  LLVMValueRef chosen = new_slot(pass, size);
  for (unsigned i = 0; i < older->count; i++) {
    LLVMValueRef slot = new_slot(pass, size);
    chosen = LLVMBuildSelect(pass->builder, is_in_use(pass, slot, older, frozen), chosen, slot, "");
  }
  return chosen;
}

static void replace(struct pass *pass, LLVMValueRef instruction, LLVMValueRef slot) {
  LLVMReplaceAllUsesWith(instruction,
                         LLVMBuildPointerCast(pass->builder, slot, LLVMTypeOf(instruction), ""));
  LLVMInstructionEraseFromParent(instruction);
}

static void copy(struct pass *pass, LLVMValueRef to, LLVMValueRef from, uint64_t size) {
  LLVMBuildMemCpy(pass->builder, to, TRI_GRANULE, from, TRI_GRANULE, ir_word(pass, size));
}

/* The copy goes through a second slot: an edge may be one of several, and phis run together. */
static void replace_phi(struct pass *pass, LLVMValueRef phi, uint64_t size) {
  ir_after(pass, phi);
  LLVMValueRef passing = new_slot(pass, size), slot = new_slot(pass, size);
  for (unsigned i = 0; i < LLVMCountIncoming(phi); i++) {
    ir_before(pass, LLVMGetBasicBlockTerminator(LLVMGetIncomingBlock(phi, i)));
    copy(pass, passing, LLVMGetIncomingValue(phi, i), size);
  }
  ir_after(pass, phi);
  copy(pass, slot, passing, size);
  replace(pass, phi, slot);
}

/* `tail` promises that the callee touches none of the caller's slots. */
static void drop_tail_marks(struct decision *decision) {
  const struct body *body = decision->graph->bodies.items;
  for (size_t i = 0; i < body->count; i++)
    EACH_INSTRUCTION (call, body->blocks[i])
      if (LLVMIsACallInst(call) && LLVMIsTailCall(call) && lent_objects(decision->graph, call))
        LLVMSetTailCall(call, false);
}

/* Splits an invoke into a call, which stands for the object, and an invoke of nothing. So no edge
 * goes while the graph is in use. */
static void split_invoke(struct pass *pass, struct object *object) {
  static const char nothing[] = "llvm.donothing";
  LLVMValueRef invoke = object->value;
  LLVMTypeRef type = LLVMFunctionType(pass->void_type, NULL, 0, false);
  LLVMValueRef callee = LLVMGetIntrinsicDeclaration(
      pass->module, LLVMLookupIntrinsicID(nothing, sizeof nothing - 1), NULL, 0);
  ir_before(pass, invoke);
  object->value =
      LLVMBuildCall2(pass->builder, LLVMFunctionType(LLVMTypeOf(invoke), NULL, 0, false),
                     LLVMGetCalledValue(invoke), NULL, 0, "");
  LLVMBuildInvoke2(pass->builder, type, callee, NULL, 0, LLVMGetNormalDest(invoke),
                   LLVMGetUnwindDest(invoke), "");
  LLVMReplaceAllUsesWith(invoke, object->value);
  LLVMInstructionEraseFromParent(invoke);
}

static object_set replace_webs(struct decision *decision) {
  struct graph *graph = decision->graph;
  object_set done = 0;
  EACH_OBJECT (object, graph, decision->removed & ~done) {
    values web = find_web(graph, object, decision->removed & ~done);
    EACH (member, web)
      EACH_OBJECT (other, graph, decision->removed)
        if (other->value == *member) done |= other->bit;
    EACH (member, web)
      if (LLVMIsAPHINode(*member)) replace_phi(graph->pass, *member, slot_size(object));
    RELEASE(web);
  }
  return done;
}

void replace_with_slots(struct decision *decision) {
  struct graph *graph = decision->graph;
  struct pass *pass = graph->pass;
  drop_tail_marks(decision);
  hold_fields(graph, decision->removed);
  EACH_OBJECT (object, graph, decision->removed)
    if (LLVMIsAInvokeInst(object->value)) split_invoke(pass, object);
  object_set scalars = replace_webs(decision);
  EACH_OBJECT (object, graph, decision->removed) {
    struct older *older = &decision->older[object - graph->objects];
    if (object->bit & scalars) older->count = 0;
    explain_removal(pass, object->value, object->bit & scalars);
    ir_before(pass, object->value);
    LLVMValueRef slot = choose_slot(pass, slot_size(object), older);
    LLVMBuildMemSet(pass->builder, slot, LLVMConstNull(pass->i8), ir_word(pass, slot_size(object)),
                    TRI_GRANULE);
    replace(pass, object->value, slot);
  }
}

/* Reads layouts from types, before optimisation erases them:
 *
 *     @witness = global { ptr addrspace(1), i64 } zeroinitializer
 *     call @tri_new_from_witness(ptr @witness, i64 %n)
 * becomes
 *     call @tri_rt_new(ptr @tricolor.layout, i64 %n)      ; refs=typed
 *     call @tri_alloc(i64 16 * %n)                        ; refs=plain */
#include "prepare/layouts.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "support/build.h"
#include "support/collections.h"
#include "support/ir.h"
#include "support/options.h"
#include "support/pass.h"
#include "support/references.h"

#define WITNESS_CALL "tri_new_from_witness"

/* A type, as abi.h sees it. With no flexible array member, the head is empty. */
struct shape {
  LLVMTypeRef type, element;
  uint64_t head_size, element_size;
};

/* The words of a head or an element, being filled in. */
struct part {
  struct pass *pass;
  uint32_t *words;
  uint64_t size;
  bool has_references;
  const char *fault;
};

static uint64_t size_of(struct pass *pass, LLVMTypeRef type) {
  return LLVMABISizeOfType(pass->layout, type);
}

static bool is_kind(LLVMTypeRef type, LLVMTypeKind kind) { return LLVMGetTypeKind(type) == kind; }

static bool is_empty_array(LLVMTypeRef type) {
  return is_kind(type, LLVMArrayTypeKind) && !LLVMGetArrayLength2(type);
}

/* tri_fat declares { base, index, [0 x [scale x tri_fat_scale]] }. */
static bool is_fat(LLVMTypeRef type, uint64_t *scale) {
  if (LLVMCountStructElementTypes(type) != 3) return false;
  LLVMTypeRef marker = LLVMStructGetTypeAtIndex(type, 2);
  if (!is_empty_array(marker)) return false;
  marker = LLVMGetElementType(marker);
  if (!is_kind(marker, LLVMArrayTypeKind)) return false;
  *scale = LLVMGetArrayLength2(marker);
  return ir_is_named_struct(LLVMGetElementType(marker), "struct.tri_fat_scale");
}

/* Clang spells out the tail padding of a struct that is more aligned than its IR type. */
static bool is_tail_padding(struct pass *pass, LLVMTypeRef field, LLVMTypeRef owner,
                            unsigned alignment) {
  bool bytes = field == pass->i8 || (is_kind(field, LLVMArrayTypeKind) && !is_empty_array(field) &&
                                     LLVMGetElementType(field) == pass->i8);
  return bytes && size_of(pass, field) < alignment &&
         LLVMABIAlignmentOfType(pass->layout, owner) < alignment;
}

static struct shape shape_of(struct pass *pass, LLVMTypeRef type, unsigned alignment) {
  uint64_t offset = 0, scale = 0;
  LLVMTypeRef last = type;
  while (is_kind(last, LLVMStructTypeKind) && !ir_is_union(last) && !is_fat(last, &scale) &&
         LLVMCountStructElementTypes(last)) {
    unsigned index = LLVMCountStructElementTypes(last) - 1;
    if (index && is_tail_padding(pass, LLVMStructGetTypeAtIndex(last, index), last, alignment))
      index--;
    offset += LLVMOffsetOfElement(pass->layout, last, index);
    last = LLVMStructGetTypeAtIndex(last, index);
  }
  if (!is_empty_array(last)) return (struct shape){type, type, 0, size_of(pass, type)};
  LLVMTypeRef element = LLVMGetElementType(last);
  return (struct shape){type, element, offset, size_of(pass, element)};
}

static void set_word(struct part *part, uint64_t offset, uint32_t kind) {
  part->has_references = true;
  if (offset % part->pass->word_size)
    part->fault = "has a packed reference; references must be aligned";
  else
    part->words[offset / part->pass->word_size] = kind;
}

/* IR shows one member of a union, the most aligned, so any word of it may be a reference. */
static void describe_union(struct part *part, LLVMTypeRef type, uint64_t offset) {
  struct pass *pass = part->pass;
  uint64_t word = pass->word_size, end = offset + size_of(pass, type);
  if (LLVMABIAlignmentOfType(pass->layout, type) >= word && offset % word)
    part->fault = "has a packed union, which may hide a reference; references must be aligned";
  for (offset = (offset + word - 1) / word * word; offset + word <= end; offset += word)
    set_word(part, offset, TRI_WORD_AMBIGUOUS);
}

static void describe_fat(struct part *part, uint64_t offset, uint64_t scale) {
  unsigned barrier = part->pass->options.barrier;
  set_word(part, offset, TRI_WORD_FAT + (uint32_t)scale);
  if (!scale || scale > INT32_MAX) part->fault = "has a fat pointer whose scale is out of range";
  if (barrier == TRI_BARRIER_DIJKSTRA || barrier == TRI_BARRIER_YUASA ||
      barrier == TRI_BARRIER_HYBRID)
    part->fault = "has a fat pointer, whose target a shading barrier cannot see; "
                  "use barrier=card, steele, rc or none";
}

static void describe(struct part *part, LLVMTypeRef type, uint64_t offset);

static void describe_elements(struct part *part, LLVMTypeRef type, uint64_t offset) {
  LLVMTypeRef element = LLVMGetElementType(type);
  uint64_t count =
      is_kind(type, LLVMArrayTypeKind) ? LLVMGetArrayLength2(type) : LLVMGetVectorSize(type);
  uint64_t size = size_of(part->pass, element);
  if (is_kind(element, LLVMIntegerTypeKind) || !size) return;
  for (uint64_t i = 0; i < count && !part->fault; i++) describe(part, element, offset + i * size);
}

static void describe(struct part *part, LLVMTypeRef type, uint64_t offset) {
  struct pass *pass = part->pass;
  uint64_t scale = 0;
  if (is_kind(type, LLVMPointerTypeKind)) {
    if (LLVMGetPointerAddressSpace(type) == pass->options.address_space)
      set_word(part, offset, TRI_WORD_REFERENCE);
  } else if (is_kind(type, LLVMArrayTypeKind) || is_kind(type, LLVMVectorTypeKind)) {
    describe_elements(part, type, offset);
  } else if (ir_is_union(type)) {
    describe_union(part, type, offset);
  } else if (is_kind(type, LLVMStructTypeKind) && is_fat(type, &scale)) {
    describe_fat(part, offset, scale);
  } else if (is_kind(type, LLVMStructTypeKind)) {
    for (unsigned i = 0; i < LLVMCountStructElementTypes(type); i++)
      describe(part, LLVMStructGetTypeAtIndex(type, i),
               offset + LLVMOffsetOfElement(pass->layout, type, i));
  }
}

static struct part describe_part(struct pass *pass, LLVMTypeRef type, uint64_t size) {
  size_t room = size_of(pass, type) / pass->word_size + 1;
  struct part part = {pass, allocate_zeroed(room, sizeof *part.words), size, false, NULL};
  if (size) describe(&part, type, 0);
  return part;
}

static uint32_t word_count(const struct part *part) {
  return part->has_references ? (uint32_t)(part->size / part->pass->word_size) : 0;
}

/* Equal layouts share one global, found by a name that hashes their contents. */
static LLVMValueRef intern(struct pass *pass, LLVMValueRef contents, uint64_t hash) {
  char name[SYMBOL_SIZE];
  (void)snprintf(name, sizeof name, "tricolor.layout.%08" PRIx32, (uint32_t)hash);
  LLVMValueRef global = LLVMGetNamedGlobal(pass->module, name);
  if (global && LLVMGetInitializer(global) == contents) return global;
  global = LLVMAddGlobal(pass->module, LLVMTypeOf(contents), name);
  LLVMSetInitializer(global, contents);
  LLVMSetLinkage(global, LLVMInternalLinkage);
  LLVMSetAlignment(global, sizeof(uint64_t));
  return global;
}

/* A struct tri_layout. */
static LLVMValueRef emit_layout(struct pass *pass, const struct part parts[2]) {
  enum { HASH_FACTOR = 16777619 };
  ARRAY(LLVMValueRef) words = {0};
  uint64_t hash = 0;
  for (const struct part *part = parts; part < parts + 2; part++) {
    hash = hash * HASH_FACTOR + part->size;
    for (uint32_t i = 0; i < word_count(part); i++) {
      PUSH(words, LLVMConstInt(pass->i32, part->words[i], false));
      hash = hash * HASH_FACTOR + part->words[i];
    }
  }
  LLVMValueRef fields[] = {LLVMConstNull(pass->i64),
                           LLVMConstInt(pass->i64, parts[0].size, false),
                           LLVMConstInt(pass->i64, parts[1].size, false),
                           LLVMConstInt(pass->i32, word_count(&parts[0]), false),
                           LLVMConstInt(pass->i32, word_count(&parts[1]), false),
                           LLVMConstArray2(pass->i32, words.items, words.count)};
  RELEASE(words);
  unsigned count = sizeof fields / sizeof(LLVMValueRef);
  return intern(pass, LLVMConstStructInContext(pass->context, fields, count, false), hash);
}

static void refuse_type(struct pass *pass, LLVMValueRef call, LLVMTypeRef type, const char *fault) {
  const char *name = ir_is_named_struct(type, "") ? LLVMGetStructName(type) : "this type";
  pass_error(pass, call, "cannot allocate %s: it %s", name, fault);
}

static LLVMValueRef layout_of(struct pass *pass, LLVMValueRef call, struct shape shape) {
  struct part parts[2] = {describe_part(pass, shape.type, shape.head_size),
                          describe_part(pass, shape.element, shape.element_size)};
  const char *fault = parts[0].fault ? parts[0].fault : parts[1].fault;
  if (!fault && parts[1].has_references &&
      (shape.head_size % pass->word_size || shape.element_size % pass->word_size))
    fault = "is packed, so that its references would not be aligned in an array";
  if (fault) refuse_type(pass, call, shape.type, fault);
  LLVMValueRef layout = fault ? NULL : emit_layout(pass, parts);
  free(parts[0].words);
  free(parts[1].words);
  return layout;
}

/* A union may hide one. */
static bool may_end_in_array(LLVMTypeRef type) {
  while (is_kind(type, LLVMStructTypeKind) && LLVMCountStructElementTypes(type)) {
    if (ir_is_union(type)) return true;
    type = LLVMStructGetTypeAtIndex(type, LLVMCountStructElementTypes(type) - 1);
  }
  return is_kind(type, LLVMArrayTypeKind);
}

static LLVMValueRef allocate_typed(struct pass *pass, LLVMValueRef call, struct shape shape,
                                   LLVMValueRef count) {
  LLVMValueRef arguments[] = {layout_of(pass, call, shape), count};
  if (!arguments[0]) return NULL;
  /* tri_rt_new pads, so that a reference just past an array stays inside its object. */
  bool single = count == ir_word(pass, 1) && shape.element == shape.type &&
                shape.element_size <= TRI_INLINE_MAX && !may_end_in_array(shape.type);
  return ir_call(pass, single ? "tri_rt_new_one" : "tri_rt_new", LLVMTypeOf(call), arguments,
                 single ? 1 : 2);
}

/* A size that overflows becomes the greatest, which no allocation satisfies. */
static LLVMValueRef allocate_plain(struct pass *pass, LLVMValueRef call, struct shape shape,
                                   LLVMValueRef count) {
  LLVMBuilderRef builder = pass->builder;
  LLVMValueRef greatest = LLVMConstAllOnes(pass->word);
  uint64_t room = LLVMConstIntGetZExtValue(greatest) - shape.head_size;
  uint64_t most = room / (shape.element_size ? shape.element_size : 1);
  LLVMValueRef size = LLVMBuildMul(builder, count, ir_word(pass, shape.element_size), "");
  size = LLVMBuildAdd(builder, size, ir_word(pass, shape.head_size), "");
  LLVMValueRef overflows = LLVMBuildICmp(builder, LLVMIntUGT, count, ir_word(pass, most), "");
  size = LLVMBuildSelect(builder, overflows, greatest, size, "");
  return ir_call(pass, "tri_alloc", LLVMTypeOf(call), &size, 1);
}

static LLVMValueRef witness_of(LLVMValueRef call) {
  if (LLVMGetNumArgOperands(call) != 2 || !ir_is_pointer(call) ||
      !is_kind(LLVMTypeOf(LLVMGetOperand(call, 1)), LLVMIntegerTypeKind))
    return NULL;
  LLVMValueRef witness = LLVMIsAGlobalVariable(LLVMGetOperand(call, 0));
  return witness && LLVMTypeIsSized(LLVMGlobalGetValueType(witness)) ? witness : NULL;
}

static void replace_call(struct pass *pass, LLVMValueRef call, LLVMValueRef witness) {
  LLVMTypeRef type = LLVMGlobalGetValueType(witness);
  if (LLVMGetAlignment(witness) > TRI_GRANULE) {
    refuse_type(pass, call, type, "needs more than the 16-byte alignment that objects have");
    return;
  }
  struct shape shape = shape_of(pass, type, LLVMGetAlignment(witness));
  ir_before(pass, call);
  LLVMValueRef count = ir_to_word(pass, LLVMGetOperand(call, 1));
  LLVMValueRef object =
      (pass->options.typed ? allocate_typed : allocate_plain)(pass, call, shape, count);
  if (!object) return;
  LLVMReplaceAllUsesWith(call, object);
  LLVMInstructionEraseFromParent(call);
  LLVMLinkage linkage = LLVMGetLinkage(witness);
  if (!LLVMGetFirstUse(witness) && (LLVMIsDeclaration(witness) || linkage != LLVMExternalLinkage))
    LLVMDeleteGlobal(witness);
}

void read_layouts(struct pass *pass) {
  LLVMValueRef marker = LLVMGetNamedFunction(pass->module, WITNESS_CALL);
  if (!marker) return;
  ARRAY(LLVMValueRef) users = {0};
  EACH_USE (use, marker) PUSH(users, LLVMGetUser(use));
  while (users.count--) { /* uses are listed latest first */
    LLVMValueRef user = users.items[users.count];
    LLVMValueRef witness =
        LLVMIsACallInst(user) && ir_callee(user) == marker ? witness_of(user) : NULL;
    if (pass->options.foreign)
      pass_error(pass, LLVMIsAInstruction(user), "tri_new needs libtricolor as the collector");
    else if (witness && pass->options.typed && !is_reference_type(pass, LLVMTypeOf(user)))
      pass_error(pass, user,
                 WITNESS_CALL " must return a pointer in address space %u; name the space of your "
                              "references with address-space=N",
                 pass->options.address_space);
    else if (witness)
      replace_call(pass, user, witness);
    else
      pass_error(pass, LLVMIsAInstruction(user),
                 WITNESS_CALL " must be called directly, not invoked, with a global variable of "
                              "the type to allocate and a count");
  }
  RELEASE(users);
  if (!LLVMGetFirstUse(marker)) LLVMDeleteFunction(marker);
}

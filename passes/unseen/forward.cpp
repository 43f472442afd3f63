#include "unseen/forward.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/Cloning.h>

using namespace llvm;

/* Only what decides how arguments and results travel. */
static AttributeSet abi_part(LLVMContext &context, AttributeSet all) {
  AttrBuilder kept(context);
  for (auto kind : {Attribute::ZExt, Attribute::SExt, Attribute::InReg, Attribute::StructRet,
                    Attribute::ByVal, Attribute::Nest, Attribute::Alignment,
                    Attribute::StackAlignment, Attribute::SwiftSelf, Attribute::SwiftAsync})
    if (all.hasAttribute(kind)) kept.addAttribute(all.getAttribute(kind));
  return AttributeSet::get(context, kept);
}

LLVMValueRef forward_new(LLVMValueRef model, const char *name) {
  auto *old = unwrap<Function>(model);
  LLVMContext &context = old->getContext();
  auto *made =
      Function::Create(old->getFunctionType(), Function::InternalLinkage, name, old->getParent());
  SmallVector<AttributeSet> parameters;
  for (unsigned i = 0; i < old->arg_size(); i++)
    parameters.push_back(abi_part(context, old->getAttributes().getParamAttrs(i)));
  made->setAttributes(AttributeList::get(
      context, {}, abi_part(context, old->getAttributes().getRetAttrs()), parameters));
  for (Attribute attribute : old->getAttributes().getFnAttrs())
    if (attribute.isStringAttribute() && !attribute.getKindAsString().starts_with("tricolor") &&
        attribute.getKindAsString() != "alloc-family")
      made->addFnAttr(attribute);
  made->setCallingConv(old->getCallingConv());
  made->setUWTableKind(UWTableKind::Async);
  made->addFnAttr(Attribute::DisableSanitizerInstrumentation);
  BasicBlock::Create(context, "", made);
  return wrap(made);
}

LLVMValueRef forward_call(LLVMBuilderRef builder, LLVMValueRef callee) {
  Function *caller = unwrap(builder)->GetInsertBlock()->getParent();
  SmallVector<Value *> arguments(make_pointer_range(caller->args()));
  CallInst *call =
      unwrap(builder)->CreateCall(caller->getFunctionType(), unwrap(callee), arguments);
  call->setCallingConv(caller->getCallingConv());
  call->setAttributes(caller->getAttributes().removeFnAttributes(caller->getContext()));
  call->addFnAttr(Attribute::NoInline);
  return wrap(call);
}

LLVMValueRef forward_clone(LLVMValueRef function, LLVMValueRef *values, size_t count) {
  ValueToValueMapTy copies;
  Function *made = CloneFunction(unwrap<Function>(function), copies);
  while (count--) values[count] = wrap(static_cast<Value *>(copies[unwrap(values[count])]));
  return wrap(made);
}

void forward_take_over(LLVMValueRef front, LLVMValueRef function) {
  auto *made = unwrap<Function>(front), *old = unwrap<Function>(function);
  old->replaceUsesWithIf(made, [](Use &use) { return !isa<BlockAddress>(use.getUser()); });
  made->removeFromParent();
  old->getParent()->getFunctionList().insert(old->getIterator(), made);
  made->takeName(old);
  old->setName(made->getName() + ".body");
  made->setLinkage(old->getLinkage());
  made->setVisibility(old->getVisibility());
  made->setDSOLocal(old->isDSOLocal());
  made->setUnnamedAddr(old->getUnnamedAddr());
  made->setAlignment(old->getAlign());
  made->setComdat(old->getComdat());
  for (auto kind : {LLVMContext::MD_func_sanitize, LLVMContext::MD_kcfi_type})
    made->setMetadata(kind, old->getMetadata(kind));
  made->setSection(old->getSection());
  old->setLinkage(Function::InternalLinkage);
  old->setUnnamedAddr(GlobalValue::UnnamedAddr::None); /* else the prefix asks for its PLT entry */
}

void forward_use_true_address(LLVMValueRef function) {
  auto *value = unwrap<GlobalValue>(function);
  if (value->isDeclaration() && !value->isImplicitDSOLocal()) value->setDSOLocal(false);
}

bool forward_only_reads(LLVMValueRef call, unsigned index) {
  auto *site = unwrap<CallBase>(call);
  return site->onlyReadsMemory() || (!site->isByValArgument(index) &&
                                     site->onlyReadsMemory(index) && site->doesNotCapture(index));
}

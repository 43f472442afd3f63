// The pass deletes the header's guard and attaches the module, once.
// RUN: %tricc -O2 -S -emit-llvm %s -o %t.ll
// RUN: FileCheck %s --implicit-check-not=tricolor_error -DCONFIG=67840 < %t.ll
// RUN: %opt -S -passes=tricolor %t.ll | FileCheck %s -DCONFIG=67840
// RUN: %tricc -O0 --tri-refs=typed --tri-moving=on -S -emit-llvm %s -o - \
// RUN:   | FileCheck %s --implicit-check-not=tricolor_error -DCONFIG=67888
// CHECK: @llvm.global_ctors = {{.*}} { i32 1, ptr @tricolor.attach, ptr null }]
// CHECK: call void @tri_attach(i32 [[CONFIG]], ptr @tricolor.text
// CHECK-NOT: call void @tri_attach

// RUN: not %tricc -DTRICOLOR_TYPED -c %s -o %t.o 2>&1 | FileCheck %s --check-prefix=PLAIN
// PLAIN: refs=plain, but Tricolor's header was read with TRICOLOR_TYPED
// RUN: %clang -I%src/runtime/include -S -emit-llvm %s -o - \
// RUN:   | not %opt -passes='tricolor<refs=typed>' -disable-output 2>&1 \
// RUN:   | FileCheck %s --check-prefix=TYPED
// TYPED: refs=typed, but Tricolor's header was read without TRICOLOR_TYPED
#include <tricolor.h>

// Only code that may be a plugin adds a displacement to the tables' addresses.
// RUN: %tricc -O2 -fPIC --tri-check=on -S -emit-llvm %s -o - | FileCheck %s --check-prefix=IR
// RUN: for options in cleaning=concurrent conditional=on barrier=hybrid refs=typed,moving=on; do \
// RUN:   %tricc -O2 -fPIC --tri-check=on --tri-$options -S -emit-llvm %s -o - \
// RUN:     | not grep 'inttoptr (i64 187' || exit 1; done
// RUN: %tricc -O2 -fPIC --target=x86_64-linux-gnu -S %s -o - | FileCheck %s
// RUN: for flags in -fPIE -fno-pic '-fPIC --tri-collector=foreign --tri-dirty-function=f'; do \
// RUN:   %tricc -O2 $flags -S -emit-llvm %s -o - | not grep 'tricolor.displacement\|anywhere' || exit 1; done
// IR: @tricolor.displacement = weak hidden global i64 0
// IR: [[DISTANCE:%[0-9]+]] = call i64 @tri_rt_attach_anywhere(i32
// IR-NEXT: store volatile i64 [[DISTANCE]], ptr @tricolor.displacement

#ifdef TRICOLOR_TYPED
typedef void __attribute__((address_space(1))) * reference;
#else
typedef void *reference;
#endif

// CHECK-LABEL: two_marks:
// CHECK: movq tricolor.displacement(%rip), [[BASE:%r[a-z0-9]+]]
// CHECK-NOT: displacement
// CHECK-COUNT-2: movb $1, 1879048192({{%r[a-z0-9]+}},{{%r[a-z0-9]+}})
// CHECK-NOT: displacement
// CHECK: retq
void two_marks(reference *a, reference *b, reference *from) { *a = *b = *from; }

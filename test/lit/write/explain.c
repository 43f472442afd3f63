// Remarks, counts and checks name the source line; the markers work from C.
// DEFINE: %{compile} = %clang -O2 -fplugin=%plugin -fpass-plugin=%plugin -S -emit-llvm %s
// RUN: %{compile} -o /dev/null -Rpass=tricolor -Rpass-missed=tricolor 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=remark:
// RUN: %{compile} -o /dev/null -fsave-optimization-record -foptimization-record-file=%t.yaml \
// RUN:   -foptimization-record-passes=tricolor
// RUN: FileCheck %s --check-prefix=RECORD < %t.yaml
// RUN: %{compile} -o - -g -mllvm '-tricolor-options=count=on;check=on' | FileCheck %s --check-prefix=IR

// RECORD: --- !Passed
// RECORD-NEXT: Pass: tricolor
// RECORD-NEXT: Name: fresh-destination
// RECORD: --- !Missed

void *my_allocate(unsigned long size) __attribute__((annotate("tricolor.allocator")));
__attribute__((annotate("tricolor.no_barriers"), noinline)) void unguarded(void **slot, void *value);

void push(void **list, void *item) {
  // CHECK: :[[@LINE+1]]:16: remark: allocation kept (allocator): the call may do more
  void **new = my_allocate(16);
  // CHECK: :[[@LINE+2]]:8: remark: write barrier removed (fresh-destination): this thread has held
  // IR-DAG: [[WHERE:@tricolor.text[.0-9]*]] = {{.*}}explain.c:[[@LINE+1]]:8\00"
  *new = item;
  // CHECK: :[[@LINE+2]]:9: remark: write barrier kept (parameter): the object comes from a caller
  // IR-DAG: @tricolor.sites = internal global [1 x {{.*}} i32 [[@LINE+1]], i32 9, i32 0, i32 0 }]
  *list = new;
}
// IR: call void @tri_rt_check(i32 3, ptr %{{.*}}, i64 8, ptr [[WHERE]])
// IR: atomicrmw add ptr @tricolor.sites, i64 1 monotonic
// IR: call void @tri_rt_add_sites(ptr @tricolor.sites, i64 1)

// CHECK: :[[@LINE+1]]:50: remark: write barrier removed (opted-out)
void unguarded(void **slot, void *value) { *slot = value; }

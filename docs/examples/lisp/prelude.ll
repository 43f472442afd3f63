; The language's objects and primitives. Nothing here is a barrier: the pass adds those.
; A value is a ptr addrspace(1) to a tagged object; null is both nil and false.

%number = type { i64, i64 }                                 ; tag 1, value
%pair = type { i64, ptr addrspace(1), ptr addrspace(1) }    ; tag 2, car, cdr
%closure = type { i64, i64, ptr, ptr addrspace(1) }         ; tag 3, arity, code, frame
%frame = type { ptr addrspace(1), [0 x ptr addrspace(1)] }  ; enclosing frame, variables

; The pass takes each layout from the type of a witness, which is never defined.
@number = external global %number
@pair = external global %pair
@closure = external global %closure
@frame = external global %frame
declare ptr addrspace(1) @tri_new_from_witness(ptr, i64)
declare void @tri_collect()

declare i32 @printf(ptr, ...)
declare void @errx(i32, ptr, ...) cold noreturn

@no_memory = private constant [14 x i8] c"out of memory\00"
@wrong_type = private constant [27 x i8] c"a value has the wrong type\00"
@wrong_arity = private constant [26 x i8] c"wrong number of arguments\00"
@number_format = private constant [5 x i8] c"%ld\0A\00"

define internal void @require(i1 %holds, ptr %message) alwaysinline {
  br i1 %holds, label %good, label %bad
good:
  ret void
bad:
  call void (i32, ptr, ...) @errx(i32 1, ptr %message)
  unreachable
}

define internal void @require_object(ptr addrspace(1) %value, ptr %message) alwaysinline {
  %exists = icmp ne ptr addrspace(1) %value, null
  call void @require(i1 %exists, ptr %message)
  ret void
}

define internal void @require_tag(ptr addrspace(1) %value, i64 %tag) alwaysinline {
  call void @require_object(ptr addrspace(1) %value, ptr @wrong_type)
  %actual = load i64, ptr addrspace(1) %value
  %same = icmp eq i64 %actual, %tag
  call void @require(i1 %same, ptr @wrong_type)
  ret void
}

; ---- Numbers

define internal ptr addrspace(1) @box(i64 %n) {
  %new = call ptr addrspace(1) @tri_new_from_witness(ptr @number, i64 1)
  call void @require_object(ptr addrspace(1) %new, ptr @no_memory)
  %number = insertvalue %number { i64 1, i64 0 }, i64 %n, 1
  store %number %number, ptr addrspace(1) %new
  ret ptr addrspace(1) %new
}

define internal i64 @unbox(ptr addrspace(1) %value) {
  call void @require_tag(ptr addrspace(1) %value, i64 1)
  %field = getelementptr inbounds %number, ptr addrspace(1) %value, i32 0, i32 1
  %n = load i64, ptr addrspace(1) %field
  ret i64 %n
}

define internal ptr addrspace(1) @"lisp.+"(ptr addrspace(1) %a, ptr addrspace(1) %b) {
  %x = call i64 @unbox(ptr addrspace(1) %a)
  %y = call i64 @unbox(ptr addrspace(1) %b)
  %sum = add i64 %x, %y
  %result = call ptr addrspace(1) @box(i64 %sum)
  ret ptr addrspace(1) %result
}

define internal ptr addrspace(1) @"lisp.<"(ptr addrspace(1) %a, ptr addrspace(1) %b) {
  %x = call i64 @unbox(ptr addrspace(1) %a)
  %y = call i64 @unbox(ptr addrspace(1) %b)
  %less = icmp slt i64 %x, %y
  %result = select i1 %less, ptr addrspace(1) %a, ptr addrspace(1) null
  ret ptr addrspace(1) %result
}

define internal ptr addrspace(1) @lisp.print(ptr addrspace(1) %value) {
  %n = call i64 @unbox(ptr addrspace(1) %value)
  call i32 (ptr, ...) @printf(ptr @number_format, i64 %n)
  ret ptr addrspace(1) %value
}

; ---- Pairs

define internal ptr addrspace(1) @lisp.cons(ptr addrspace(1) %car, ptr addrspace(1) %cdr) {
  %new = call ptr addrspace(1) @tri_new_from_witness(ptr @pair, i64 1)
  call void @require_object(ptr addrspace(1) %new, ptr @no_memory)
  %half = insertvalue %pair { i64 2, ptr addrspace(1) null, ptr addrspace(1) null },
                      ptr addrspace(1) %car, 1
  %pair = insertvalue %pair %half, ptr addrspace(1) %cdr, 2
  store %pair %pair, ptr addrspace(1) %new
  ret ptr addrspace(1) %new
}

define internal ptr addrspace(1) @lisp.car(ptr addrspace(1) %pair) {
  call void @require_tag(ptr addrspace(1) %pair, i64 2)
  %field = getelementptr inbounds %pair, ptr addrspace(1) %pair, i32 0, i32 1
  %car = load ptr addrspace(1), ptr addrspace(1) %field
  ret ptr addrspace(1) %car
}

define internal ptr addrspace(1) @lisp.cdr(ptr addrspace(1) %pair) {
  call void @require_tag(ptr addrspace(1) %pair, i64 2)
  %field = getelementptr inbounds %pair, ptr addrspace(1) %pair, i32 0, i32 2
  %cdr = load ptr addrspace(1), ptr addrspace(1) %field
  ret ptr addrspace(1) %cdr
}

define internal ptr addrspace(1) @"lisp.set-cdr!"(ptr addrspace(1) %pair, ptr addrspace(1) %cdr) {
  call void @require_tag(ptr addrspace(1) %pair, i64 2)
  %field = getelementptr inbounds %pair, ptr addrspace(1) %pair, i32 0, i32 2
  store ptr addrspace(1) %cdr, ptr addrspace(1) %field
  ret ptr addrspace(1) %cdr
}

define internal ptr addrspace(1) @"lisp.eq?"(ptr addrspace(1) %a, ptr addrspace(1) %b) {
  %same = icmp eq ptr addrspace(1) %a, %b
  br i1 %same, label %yes, label %no
yes:
  %true = call ptr addrspace(1) @box(i64 1)
  ret ptr addrspace(1) %true
no:
  ret ptr addrspace(1) null
}

define internal ptr addrspace(1) @lisp.collect() {
  call void @tri_collect()
  ret ptr addrspace(1) null
}

; ---- Closures. A call makes a frame, fills in the arguments, and passes it to the code.

define internal ptr addrspace(1) @make_closure(i64 %arity, ptr %code, ptr addrspace(1) %frame) {
  %new = call ptr addrspace(1) @tri_new_from_witness(ptr @closure, i64 1)
  call void @require_object(ptr addrspace(1) %new, ptr @no_memory)
  %first = insertvalue %closure { i64 3, i64 0, ptr null, ptr addrspace(1) null }, i64 %arity, 1
  %second = insertvalue %closure %first, ptr %code, 2
  %closure = insertvalue %closure %second, ptr addrspace(1) %frame, 3
  store %closure %closure, ptr addrspace(1) %new
  ret ptr addrspace(1) %new
}

define internal ptr addrspace(1) @make_frame(ptr addrspace(1) %callee, i64 %count) alwaysinline {
  call void @require_tag(ptr addrspace(1) %callee, i64 3)
  %closure = load %closure, ptr addrspace(1) %callee
  %arity = extractvalue %closure %closure, 1
  %fits = icmp eq i64 %arity, %count
  call void @require(i1 %fits, ptr @wrong_arity)
  %new = call ptr addrspace(1) @tri_new_from_witness(ptr @frame, i64 %count)
  call void @require_object(ptr addrspace(1) %new, ptr @no_memory)
  %enclosing = extractvalue %closure %closure, 3
  store ptr addrspace(1) %enclosing, ptr addrspace(1) %new
  ret ptr addrspace(1) %new
}

define internal ptr @code_of(ptr addrspace(1) %callee) {
  %field = getelementptr inbounds %closure, ptr addrspace(1) %callee, i32 0, i32 2
  %code = load ptr, ptr addrspace(1) %field
  ret ptr %code
}

define internal ptr addrspace(1) @variable(ptr addrspace(1) %frame, i64 %index) {
  %slot = getelementptr inbounds %frame, ptr addrspace(1) %frame, i32 0, i32 1, i64 %index
  ret ptr addrspace(1) %slot
}

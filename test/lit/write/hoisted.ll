; A mark moves only to where it runs no more often, and is counted there.
; RUN: %opt -passes='tricolor-coalesce<refs=plain>' -disable-output %s 2>&1 | FileCheck %s
; RUN: %opt -passes='tricolor<refs=plain;count=on>' -S %s | FileCheck %s --check-prefix=SITE
; SITE: @tricolor.sites = {{.*}} i32 11, i32 0, i32 0, i32 0 }

; CHECK-LABEL: function hoist_to_fork{{$}}
define void @hoist_to_fork(ptr %d, ptr %s, i1 %c) !dbg !3 {
  br i1 %c, label %left, label %right, !dbg !DILocation(line: 11, scope: !3)
left:
  store ptr %s, ptr %d, !dbg !DILocation(line: 12, scope: !3) ; CHECK-NEXT: insertion=hoisted
  ret void
right:
  %field = getelementptr inbounds i8, ptr %d, i64 8
  store ptr %s, ptr %field, !dbg !DILocation(line: 13, scope: !3) ; CHECK-NEXT: insertion=hoisted
  ret void
}

; One mark would be less code, but would also run where nothing is written.
; CHECK-LABEL: function keep_below_hotter_fork{{$}}
define void @keep_below_hotter_fork(ptr %d, ptr %s, i32 %c) {
  switch i32 %c, label %neither [i32 0, label %left
                                 i32 1, label %right], !prof !{!"branch_weights", i32 6, i32 47, i32 47}
left:
  store ptr %s, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
right:
  store ptr %s, ptr %d ; CHECK-NEXT: insertion=kept
  ret void
neither:
  ret void
}

; The estimates for the two writes add up to one, but neither may ever run.
; CHECK-LABEL: function keep_below_two_tests{{$}}
define void @keep_below_two_tests(ptr %d, ptr %s, i1 %a, i1 %b) {
  br i1 %a, label %first, label %between
first:
  store ptr %s, ptr %d ; CHECK-NEXT: insertion=kept
  br label %between
between:
  br i1 %b, label %second, label %done
second:
  store ptr %s, ptr %d ; CHECK-NEXT: insertion=kept
  br label %done
done:
  ret void
}

!llvm.dbg.cu = !{!1}
!llvm.module.flags = !{!0}
!0 = !{i32 2, !"Debug Info Version", i32 3}
!1 = distinct !DICompileUnit(language: DW_LANG_C, file: !2, emissionKind: LineTablesOnly)
!2 = !DIFile(filename: "fork.c", directory: "/")
!3 = distinct !DISubprogram(name: "fork", file: !2, type: !DISubroutineType(types: !{}), unit: !1,
                            spFlags: DISPFlagDefinition)

#!/bin/bash
# run-core.sh OUTPUT RUNNER COMPILER...: builds the core programs with COMPILER, and runs them in
# every mode and marking order. RUNNER is one word, empty or the emulator's command line.
set -eux
program=$1
read -ra runner <<<"$2"
shift 2
core=$(dirname "$0")/../../core

run() { TRICOLOR_OPTIONS=$1 "${runner[@]}" "$program" "${@:2}"; }
# The order of marking does not depend on the target, and emulation is slow.
is_emulated() { ((${#runner[@]})); }

for name in disguises large libc-writers; do
  "$@" -O2 "$core/$name.c" -o "$program"
  run verify=2,mode=incremental,order=depth
  is_emulated || run verify=1,mode=incremental,order=breadth
done

"$@" -O2 "$core/derived-pointers.c" -o "$program"
run verify=1
"$@" -O2 "$core/registers.c" "$core/Inputs/hold.S" -o "$program"
run verify=1

"$@" -O2 "$core/threads.c" -o "$program"
for mode in concurrent incremental stop; do
  run "verify=2,stress=100,mode=$mode,order=depth" 3 10
  is_emulated || run "verify=1,stress=100,mode=$mode,order=breadth" 3 10
done

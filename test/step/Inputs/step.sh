#!/bin/bash
# Builds the stepper for one configuration of the pass, and runs every sequence.
#
# usage: step.sh TRICC CLANG PROGRAM EFFORT|build-only [FLAG...]
# SEQUENCES and SETTINGS in the environment replace sequences.c and the collector's options.
set -eu
here=$(dirname "$0")
runtime=$here/../../../runtime
tricc=$1 clang=$2 program=$3 effort=$4
shift 4

guards=insertion settings=verify=2,mode=incremental
case "$*" in
*yuasa*) guards=deletion ;;
*hybrid*) guards=both settings=verify=1,mode=incremental ;; # the supply is not in the snapshot
*moving=on*) settings=$settings,move=all ;;
esac
case "$*" in
*barrier=* | *moving=on*) set -- "$@" -DSPANNED=1 ;; # these take a slow path for every word
esac

"$clang" -O2 -D_GNU_SOURCE -fzero-call-used-regs=all -I"$runtime" -I"$runtime/include" \
  -c "$here/stepper.c" -o "$program.o"
"$tricc" -O2 "$@" -I"$runtime" "${SEQUENCES:-$here/sequences.c}" "$here/stage.c" "$here/trap.s" \
  "$program.o" -o "$program"
[ "$effort" != build-only ] || exit 0
echo "== $*"
TRICOLOR_OPTIONS=${SETTINGS:-$settings} "$program" $guards "$effort"

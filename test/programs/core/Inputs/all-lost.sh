#!/bin/sh
# all-lost.sh WHEN COMMAND...: fails unless each scene of the program loses its object.
set -eu
when=$1
shift
export TRICOLOR_OPTIONS=verify=1,mode=incremental
names=$("$@" list)
test -n "$names"
for name in $names; do
  "$@" "$name" "$when" 2>&1 | grep -q 'tricolor: lost object' ||
    { echo "$name lost nothing ($when), so it cannot notice a missing barrier" && exit 1; }
done

#!/bin/sh
set -eu
answer=$(TRICOLOR_OPTIONS=verify=1,stress=1000 "$@")
echo "$answer"
test "$answer" = collected

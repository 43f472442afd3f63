#!/bin/bash
# Expects the stepper to report a failure of each of these sequences.
#
# usage: loses.sh PROGRAM insertion|deletion SEQUENCE...
program=$1 guards=$2 status=0
shift 2
export TRICOLOR_OPTIONS=verify=1,mode=incremental,move=all
for sequence; do
  report=$("$program" "$guards" 200000 "$sequence" 2>&1)
  echo "$report"
  [[ $report == *"$sequence fails from phase"* ]] || status=1
done
exit $status

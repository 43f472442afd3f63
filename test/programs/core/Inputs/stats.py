"""usage: stats.py FILE CLAIM...

Fails unless FILE is JSON and each claim, a Python expression over its keys, is true."""

import json
import sys


def refuse(constant):
    sys.exit(f"{constant} is not JSON")


with open(sys.argv[1], encoding="utf-8") as file:
    stats = json.load(file, parse_constant=refuse)
if isinstance(stats, list):  # the short form of a trace
    stats = {"traceEvents": stats}
for claim in sys.argv[2:]:
    if not eval(claim, dict(stats)):
        sys.exit(f"not true: {claim}\n{str(stats)[:2000]}")

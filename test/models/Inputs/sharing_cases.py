"""Parallel marking scans every cell once, and each part of its protocol is needed for that."""
import sys

from check import Model

model = Model("sharing", sys.argv[1])
whole = dict(atomic_marks=True, counts_busy=True, gives_back=True, enters_first=True)
model.safe("two markers and a pause", whole)
for part in whole:
    model.fails(f"  without {part}", {**whole, part: False})
model.exit()

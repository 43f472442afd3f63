"""Marking ends because the number of rounds is limited, and would not otherwise."""
import sys

from check import Model

model = Model("termination", sys.argv[1], liveness=True)
model.safe("a quiet mutator", dict(busy_mutator=False, round_limit=0))
model.safe("a busy mutator", dict(busy_mutator=True, round_limit=4))
model.fails("  no limit on rounds", dict(busy_mutator=True, round_limit=0))
model.exit()

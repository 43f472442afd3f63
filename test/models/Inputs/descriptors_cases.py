"""The fences round a block's descriptor and a cell's pin: ARM needs each, and x86 neither."""
import sys

from check import Model
from contracts import DESCRIPTORS, X86, without

model = Model("descriptors", sys.argv[1])
model.safe("descriptors, ARM", DESCRIPTORS)
for fence in ("descriptor_fence", "pin_fence"):
    model.fails(f"  no {fence}", without(DESCRIPTORS, fence))
model.safe("descriptors, x86, no fences", X86)
model.exit()

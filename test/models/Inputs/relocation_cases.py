"""The copy race and healing: safe as built, and broken by leaving out any one measure."""
import sys

from check import Model
from contracts import MOVING, X86, without

model = Model("relocation", sys.argv[1])
model.safe("relocation, ARM", MOVING)
for measure in ("forward_by_cas", "forward_releases", "heal_by_cas", "test_after_load", "pin_held",
                "heal_copies", "heal_before_cas"):
    model.fails(f"  no {measure}", without(MOVING, measure))
model.safe("relocation, x86", MOVING | X86)
# The copy was released when it was forwarded, and here a store reaches all threads at once. The
# release that heals is for the C11 model, and for machines on which it does not.
model.safe("relocation, healing without release", without(MOVING, "heal_releases"))
model.exit()

"""What libtricolor does under each barrier, as options of marking.pml."""

X86, ARM = {"arm": False}, {"arm": True}

PROMISES = dict(pause_anywhere=True, held_now=True, held_next=True, deferred=True, covered=True,
                roots_again=True, cards_at_end=True, victim_slot=3, arm=True)
CARD = PROMISES | dict(minor_cycles=True)
CLEANING = dict(concurrent_cleaning=True, clean_fence=True)
SHADING = PROMISES | dict(shared_marks=True, mark_atomic=True, shade_postpones=True)
STEELE = SHADING | dict(mark_fence=True)
DIJKSTRA = SHADING | dict(new_is_black=True)
YUASA = DIJKSTRA | dict(held_at_once=True)

# Another collector, which stops threads only at calls and promises nothing.
FOREIGN = dict(roots_again=True, cards_at_end=True, minor_cycles=True, victim_slot=3, arm=True)

# For relocation.pml.
MOVING = dict(arm=True, forward_by_cas=True, forward_releases=True, heal_by_cas=True,
              heal_releases=True, test_after_load=True, pin_held=True, heal_copies=True,
              heal_before_cas=True)

# For descriptors.pml.
DESCRIPTORS = dict(arm=True, descriptor_fence=True, pin_fence=True)


def without(contract, *names):
    assert all(contract[name] for name in names)
    return contract | dict.fromkeys(names, False)

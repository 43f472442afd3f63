"""Each fence, promise and ordering: safe with it, and a lost object without it."""
import sys

from check import Model
from contracts import CARD, CLEANING, DIJKSTRA, FOREIGN, STEELE, X86, YUASA, without

TAKE = "set b null B; load v b 0; set a null A;"
CLEAR = ";set b null B; store b 0 null"
DIRTY = "set a null A; card a 0;"
CONDITIONAL = "read_card c a 0; unless c mark; unless null go; mark:; card a 0; go:"


def move(store):
    """The classic lost object: B drops the only reference, and A gains it."""
    return "set b null B; load v b 0; store b 0 null; set a null A;" + store


def move_after(mark):
    """The same, but the victim is not yet in a register at the mark."""
    return f"set a null A; {mark}; set b null B; load v b 0; store b 0 null; store a 0 v"


def cards_cleaned_in_pauses(model):
    before = move_after("card a 0")
    model.safe("card before the store", CARD, before)
    model.fails("  no card", CARD, move("store a 0 v"))
    model.fails("  Held only in this pause", without(CARD, "held_next"), before)
    model.fails("  address dropped after the card", CARD,
                move_after("card a 0").replace("store a", "set a null A; store a"))
    model.fails("  the last pause ignores dirty cards", without(CARD, "cards_at_end"), before)
    model.fails("  cards cleaned concurrently", CARD | CLEANING | X86, before)
    model.safe("conditional card before the store", CARD,
               DIRTY + move_after(CONDITIONAL))
    model.safe("conditional, on a card that another thread dirties", CARD, move_after(CONDITIONAL),
               DIRTY)
    young = "set a null A; card a 0; new n; store a 0 n"
    model.safe("old to young", CARD, young)
    model.fails("  Held forgotten when a cycle ends", without(CARD, "held_next"), young)

    after = move("store a 0 v; card a 0; hold a")
    model.safe("card after the store", without(CARD, "held_next"), after)
    model.fails("  nothing held until the card", CARD, move("store a 0 v; card a 0"))
    model.fails("  no Held", without(CARD, "held_now", "held_next"), after)


def merged_cards(model):
    merged = "set a null A; card a 0; store a 0 null; set b null B; load v b 0; store a 1 v" + CLEAR
    model.safe("one card for two slots", CARD, merged)
    model.fails("  no Covered", without(CARD, "covered"), merged)
    model.fails("  slots beyond the window", CARD | dict(large=True), merged)

    swap = CARD | dict(large=True, victim_slot=2)
    body = "set p null A; set q p 1; load v q 0; store p 0 v; set q null 2; store q 0 null;"
    dirty = "card a 0; card a 1;"
    model.safe("open range", swap, f"set a null A; open a; {dirty} {body} close")
    model.fails("  never opened", swap, f"set a null A; {dirty} {body}")
    model.fails("  opened after its cards", swap,
                f"set a null A; {dirty} set a null A; open a; {body} close")
    model.fails("  no cards", swap, f"set a null A; open a; {body} close")
    model.fails("  cards cleaned concurrently", swap | CLEANING,
                f"set a null A; open a; {dirty} {body} close")
    model.safe("open range, dirtied afterwards", swap | CLEANING,
               f"set a null A; open a; {body} set a null A; fence_stores; {dirty} close")


def cards_cleaned_concurrently(model):
    arm = CARD | CLEANING
    plain = DIRTY + move("store a 0 v; {}; card a 0; hold a")
    model.safe("concurrent cleaning, ARM", arm, plain.format("fence_stores"))
    model.fails("  no store-store fence", arm, plain.format(""))
    model.safe("concurrent cleaning, x86, no fence", arm | X86, plain.format(""))
    model.fails("  no fence in the marker", without(arm, "clean_fence") | X86,
                plain.format(""))
    tested = DIRTY + move("store a 0 v; {};" + CONDITIONAL + "; hold a")
    model.safe("conditional, ARM", arm, tested.format("fence"))
    model.fails("  only a store-store fence", arm, tested.format("fence_stores"))
    model.safe("conditional, x86", arm | X86, tested.format("fence"))
    model.fails("  no fence", arm | X86, tested.format(""))


def fresh_objects(model):
    fill = "set b null B; load v b 0; store n 0 v;"
    publish = "set a null A; card a 0; store a 0 n;"
    escaped = "new n;" + publish + fill + CLEAR
    model.safe("fresh destination, after it escaped", CARD, escaped)
    model.fails("  no Deferred", without(CARD, "deferred"), escaped)
    model.fails("  Held only in this pause", without(CARD, "held_next"), escaped)
    private = "new n;" + fill + publish + CLEAR
    stale = CARD | dict(stale_words=True)
    model.safe("fresh destination, before it escapes", stale, private)
    model.fails("  no Deferred, and a stale word", without(stale, "deferred") | X86, private)

    foreign = "safepoint; new n;" + fill + "{}; set a null A; store a 0 n; card a 0" + CLEAR
    foreign = DIRTY + foreign
    model.safe("publication without Deferred, ARM", FOREIGN, foreign.format("fence_stores"))
    model.fails("  no fence", FOREIGN, foreign.format(""))
    model.safe("publication without Deferred, x86, no fence", FOREIGN | X86, foreign.format(""))
    model.fails("  a safepoint after the allocation", FOREIGN | X86,
                foreign.format("").replace("new n;", "new n; safepoint;"))


def insertion_barriers(model):
    test = "read_phase m; unless m go;"
    dijkstra = move(test + "shade v; go:; store a 0 v")
    model.safe("dijkstra", DIJKSTRA, dijkstra)
    model.fails("  no shade", DIJKSTRA, move("store a 0 v"))
    in_root = "set b null B; load v b 0; set g null GLOBAL; store g 0 v" + CLEAR
    model.safe("root slot", DIJKSTRA, in_root)
    model.fails("  roots scanned only once", without(DIJKSTRA, "roots_again"), in_root)
    model.safe("fresh value", DIJKSTRA, "new n; set a null A; store a 0 n")
    model.fails("  new objects are white", without(DIJKSTRA, "new_is_black"),
                "new n; set a null A; store a 0 n")

    shared = "set b null B; load v b 0; unless m go; shade v; go:;{}; store a 0 v" + CLEAR
    model.safe("shared phase test", DIJKSTRA, "set a null A; read_phase m;" + shared.format(""))
    model.fails("  destination not held from the test", DIJKSTRA,
                "read_phase m;" + shared.format("set a null A"))
    model.fails("  Held only in this pause", without(DIJKSTRA, "held_next"),
                "set a null A; read_phase m;" + shared.format(""))

    # The cell that is shaded, and turns gray by its card, must itself hold the victim.
    chain = ("new n; set b null B; load v b 0;" + test + "shade v; go:; store n 0 v; store b 0 n;"
             "set b null B; load n b 0; set a null A; read_phase m; unless m on; shade n; on:;"
             "store a 0 n" + CLEAR)
    cleaned = DIJKSTRA | CLEANING | dict(shade_fence=True)
    model.safe("shade, with concurrent cleaning", cleaned, chain)
    model.fails("  no fence between mark and card", without(cleaned, "shade_fence"), chain)

    # The marker must reach the destination between pauses, so that it races with the barrier.
    steele = ("new n; set a null A; store a 0 n; fence; regray a 0; set a null A; load n a 0;"
              "set b null B; load v b 0; store n 0 v; read_phase m; unless m go; {}; regray n 0;"
              "go:; hold n" + CLEAR)
    model.safe("steele, ARM", STEELE, steele.format("fence"))
    model.fails("  only a store-store fence", STEELE, steele.format("fence_stores"))
    model.fails("  the marker's exchange without a fence", without(STEELE, "mark_fence"),
                steele.format("fence"))
    exchange = without(STEELE, "mark_fence") | X86
    model.safe("steele, x86, the marker's exchange as its fence", exchange, steele.format("fence"))
    model.fails("  no fence", exchange, steele.format(""))
    model.fails("  the marker marks by a plain store", without(exchange, "mark_atomic"),
                steele.format("fence"))


def deletion_barriers(model):
    def clear(label):
        return (f";set b null B; read_phase m; unless m {label}; load old b 0; shade old; {label}:;"
                "store b 0 null")

    yuasa = TAKE + "store a 0 v" + clear("go")
    once = without(YUASA, "roots_again")
    model.safe("yuasa", YUASA, yuasa)
    model.safe("yuasa, roots scanned only once", once, yuasa)
    model.fails("  no shade", YUASA, move("store a 0 v"))
    late = ("set b null B; read_phase m; unless m go; load old b 0; shade old; go:; load v b 0;"
            "store b 0 null; set a null A; store a 0 v")
    model.safe("pause between the phase test and the store", YUASA, late)
    model.fails("  held objects not scanned at once", without(YUASA, "held_at_once"), late)
    model.safe("yuasa, two threads on one slot", YUASA, yuasa,
               clear("go"))
    hybrid = TAKE + "read_phase m; unless m on; load old a 0; shade old; shade v; on:; store a 0 v"
    model.safe("hybrid", once, hybrid + clear("go"))


def main():
    model = Model("marking", sys.argv[1])
    for group in (cards_cleaned_in_pauses, merged_cards, cards_cleaned_concurrently, fresh_objects,
                  insertion_barriers, deletion_barriers):
        group(model)
    model.exit()


main()

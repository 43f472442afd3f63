"""The statements that generate.py picks from, as C with holes.

Within one statement a hole has one meaning. $d, $e and $s are nodes, never null. $v is a value to
store, $F and $G are reference fields, $P is any slot. $a and $b are arrays of $na and $nb slots, $Y
makes a node, and $N only seems to. $k is a constant index into $a and $c a small number. $t is a
new name, and @ is the program's own copy of a function in helpers.h. $BODY is a nested block,
different each time.
"""

FIELDS = ["pair.left", "pair.left", "pair.right", "group.box.node", "value.node",
          "group.slots[0]", "group.slots[3]", "group.slots[last_id & 3]"]

NEW = ["named(tri_new(Node))"] * 4 + ["@construct($s)", "@construct(NULL)", "@tree(1)",
                                      "untyped(@checked(sizeof(Node)))"]
LOOK_FRESH = ["roll(2) ? pick() : named(tri_new(Node))", "@sometimes_new()", "@old_at_bottom(2)",
              "@aged()", "@cached()", "interposed()"]
NODES = NEW + ["pick()"] * 6 + [
    "either($d->$F, $s)", "either($d->$F, $s)", "either($a[$k], $s)", "either(get_fat($d), $s)",
    "either(thread_root, $s)", "roll(2) ? $d : $s",
    "@same($d)", "$d->inside ? (Ref)($d->inside - 1) : $s",
] + LOOK_FRESH

# How to get an array, how many slots it has at least, and the field of a node that can hold it.
ARRAYS = [
    ("Wide", "pick_wide()", "WIDE", 120, "wide"), ("Wide", "tri_new(Wide)", "WIDE", 120, "wide"),
    ("Huge", "pick_huge()", "HUGE", 400, "huge"), ("Huge", "tri_new(Huge)", "HUGE", 400, "huge"),
    ("Huge", "roll(2) ? pick_huge() : tri_new(Huge)", "HUGE", 400, "huge"),
    ("Huge", "@checked(sizeof(Huge))", "HUGE", 400, "huge"),
    ("Vector", "pick_vector()", None, 8, "vector"), ("Vector", "pick_vector()", None, 8, "vector"),
    ("Vector", "new_vector(SHORTEST + roll(300))", None, 8, "vector"),
    # The largest small object, and one slot more.
    ("Vector", "new_vector(126)", None, 126, "vector"),
    ("Vector", "new_vector(127)", None, 127, "vector"),
]

STORES = [
    "$P = $v;", "$d->$F = $v;", "$d->$F = $v; $d->$G = $s;", "$P = NULL;", "$d->$F = $d;",
    "$d->$F = $s; age(); $d->$G = $v;", "$d->$F = NULL; $d->$F = $v;",
    "$a[$k] = $s; $a[$na - 1] = $v; $a[0] = $e;", "$a[roll($na)] = $s; $a[roll($na)] = $e;",
    "{ Ref $t = $e->$G; $e->$G = NULL; $P = $t; }",
    "{ Slots $t = &$P; Ref moved = *$t; *$t = $e->$G; $e->$G = moved; }",
    "{ Ref $t = $a[0]; $a[0] = $a[$na - 1]; $a[$na - 1] = $t; }",
    "{ Ref $t = $d->$F; $d->$F = $v; age(); $d->$F = $t; }",
    "{ Slots $t = roll(2) ? &$d->$F : &$a[$k]; *$t = $v; }",
    "$d->$F = roll(2) ? NULL : $s;", "keep($s);", "thread_root = $s;", "age();", "age();",
    "roots[ROOTS - 1] = $s;", "set_fat($d, $s);", "$d->inside = (tri_ref(char))$s + 1;",
    "@put(&$P, $s);", "@link($d, $v);", "@link(@construct($d), $s);", "@link_down($d, $s, 2);",
    "{ Ref $t = named(tri_new(Node)); @link($t, $s); $P = $t; $t->pair.right = $v; }",
]

# A young value goes into a node that no pause has held, so nothing hides a missing barrier.
PROBES = ["{ Ref young = $Y; Ref $t = $N; $t->$F = young; }"] * 4 + [
    "{ Ref $t = pick(); $t->value.node = $t; }"]  # only this word pins it

# Code without barriers writes the slot, at once or in a later call that is not given it.
UNSEEN = [
    "{ Ref $t = $v; unseen_store(&$P, $t); }", "{ Ref $t = $v; unseen_store_pointer(&$P, $t); }",
    "{ Ref young = $Y; Ref $t = $N; unseen_store(&$t->$F, young); }",
    "{ Ref $t = $v; unseen_store_in_each($t, 2, &$P, &$e->$G); }",
    "unseen_remember(&$P);", "unseen_store_later($v);",
    "unseen_remember(&pick()->pair.left); age(); unseen_store_later($Y);",
]

DISGUISES = [
    "$d->group.box = $e->group.box;", "$d->value = $e->value;", "$d->pair = $e->pair;",
    "$d->group = $e->group; $e->group = (Group){0};", "$d->value.real = 0;",
    "{ Value $t = $e->value; $e->value.node = NULL; $d->value = $t; }",
    "{ Value $t = $e->value; if (last_id < 0) $t.single *= 2;"
    " $e->value.node = NULL; age(); $d->value = $t; }",
    "{ Value $t = $e->value; if (last_id < 0) $t.integer++;"
    " $e->value.node = NULL; age(); $d->value = $t; }",
    "{ Pair $t = $e->pair; $d->pair.left = $t.right; $d->pair.right = $t.left; }",
    "{ Group $t = $e->group; $e->group = (Group){0}; age(); $d->group = $t; }",
    "@put_value($d, (Value){.node = $v});", "@put_group($d, $e->group);",
    "$d->pair = @pair_of($s, $v);", "$d->group = @group_of($s);",
    "__atomic_store_n(&$P, $s, __ATOMIC_RELEASE);",
    "{ Ref $t = __atomic_exchange_n(&$P, $s, __ATOMIC_SEQ_CST); $e->$G = $t; }",
    "{ Ref $t = roll(2) ? $d->$F : $e; __atomic_compare_exchange_n(&$d->$F, &$t, $s, false,"
    " __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST); $e->$G = $t; }",
    "*(tri_ref(volatile Ref))&$P = $s;",
    "__builtin_memmove($a + $c, $b, 3 * sizeof(Ref));",
    "__builtin_memmove($a + 1, $a, ($na - 1) * sizeof(Ref)); $a[0] = $v;",
    "__builtin_memmove($a, $b, ($na < $nb ? $na : $nb) * sizeof(Ref));",
    "{ Ref $t = $a[$k]; __builtin_memset($a, 0, $na * sizeof(Ref)); $d->$F = $t; }",
    "$e->group.slots[1] = $v; __builtin_memcpy($a + $na - SLOTS, $e->group.slots, 32);",
]

# Typed code may not do these.
PLAIN_DISGUISES = [
    "$d->word = (uintptr_t)(unsigned)last_id << 1;",
    "{ Ref local = NULL, *$t = roll(2) ? &local : &$P; *$t = $v; $e->$G = local; }",
    "{ Ref *$t = roll(2) ? &thread_root : &$P; *$t = $v; }", "@put(&thread_root, $s);",
    "{ Ref $t = $v; copy_function(&$P, &$t, sizeof $t); }",
    "$a[$k] = $v; qsort($a, $na, sizeof(Ref), by_id);",
    "{ __int128 $t; memcpy(&$t, &$e->pair, 16); $e->pair.left = NULL; memcpy($a + $c, &$t, 16); }",
    "$a[$k] = $v; memmove($a + $c, $b, roll(4) * sizeof(Ref));",
]

# Stored pointers that step down. Typed code keeps their barriers.
STEPS = [
    # Only a pointer past its end holds a stack, and then steps down.
    "{ Ref $t = $N; $t->inside = @full_stack($Y); age(); $t->inside -= sizeof(Ref); age();"
    " Ref top = *(Ref *)$t->inside; $t->inside = NULL; $P = top; }",
    "{ Ref $t = $N; $t->inside = @full_stack($Y); age(); $t->inside -= 3; if (last_id & 1) age();"
    " $t->inside -= 5; age(); Ref top = *(Ref *)$t->inside; $t->inside = NULL; $P = top; }",
    # The step starts from another slot.
    "{ Ref from = $Y; from->inside = (char *)($Y) + 2; Ref $t = $N; STILL_HELD(from);"
    " $t->inside = from->inside - 1; from->inside = NULL; }",
]

# A program that promises integers=off may not do these.
IN_INTEGERS = [
    "$d->word = (uintptr_t)$v | 1;", "$d->word = $e->word; $e->word = 0;",
    "$d->word = roll(2) ? (uintptr_t)$s + 1 : 2;",
    "if ($e->word & 1) { uintptr_t $t = $e->word; $e->word = 4; $P = (Ref)($t & ~(uintptr_t)1); }",
    "{ volatile uint32_t high = (uintptr_t)$s >> 32, low = (uintptr_t)$s;"
    " $d->word = (uintptr_t)high << 32 | low | 1; STILL_HELD($s); }",
    "{ volatile intptr_t $t = (intptr_t)$s - (intptr_t)$d;"
    " $d->word = (uintptr_t)$d + $t + 1; STILL_HELD($s); }",
    "if ($d->word & 1) { volatile uintptr_t $t = (uintptr_t)$s + 1 - $d->word;"
    " $d->word += $t; STILL_HELD($s); }",
]

# Nor may one that promises pieces=off do these.
IN_PIECES = [
    "{ Ref $t = $v; volatile char *to = (char *)&$P;"
    " for (int i = 0; i < 8; i++) to[i] = ((char *)&$t)[i]; }",
    "{ Ref $t = $Y, to = pick(); $t->pair.left = $Y; for (int i = 0; i < 8; i++)"
    " ((volatile char *)&to->$F)[i] = ((volatile char *)&$t->pair.left)[i]; STILL_HELD($t); }",
    "{ Ref $t = $v; char *to = (char *)&$P; memcpy(to + 4, (char *)&$t + 4, 4);"
    " __asm__ volatile(\"\" ::: \"memory\"); memcpy(to, &$t, 4); }",
]

# Stores that lose their barriers to those promises, some just before one that must keep its own.
NUMBERS = [
    "if (!($d->word & 1)) $d->word += 2 * last_id;", "$d->word = 2 * roll(100);",
    "{ Ref young = $Y; Ref $t = $N; $t->word = 2 * last_id; $t->$F = young; }",
    "{ Ref young = $Y; Ref $t = $N; $t->word = 0; ((char *)&$t->word)[1] = last_id;"
    " $t->$F = young; }",
    "{ Value young = {.node = $Y}; Ref $t = $N; $t->word = 2 * last_id; @put_value($t, young); }",
    "{ Ref from = $Y; from->value.node = $Y; Ref $t = $N; $t->value = from->value; }",
]

LOOPS = [
    "for (long i = 0; i < $na; i++) $a[i] = $s;",
    "for (long i = $na - 1; i >= 0; i -= $c + 1) $a[i] = $s;",
    "for (long i = 0; i < $na && i < $nb; i++) $a[i] = $b[i];",
    "for (long i = 0, n = $na; i < n / 2; i++)"
    " { Ref $t = $a[i]; $a[i] = $a[n - 1 - i]; $a[n - 1 - i] = $t; }",
    "{ Ref $t = $a[0]; for (int i = 1, n = $na; i < n; i++) $a[i - 1] = $a[i]; $a[$na - 1] = $t; }",
    "for (long i = 0, n = $na; i < n; i++) if (!$a[i]) $a[i] = $s;",
    "for (long i = $c, n = $na; i < n; i += 37) $a[i] = named(tri_new(Node));",
    "for (long i = 0, n = $na; i < n; i += 8) { $a[i] = $s; if (roll(16) == 0) break; }",
    "for (long i = 0, n = $na; i + 1 < n; i += 2) { $a[i] = $s; $a[i + 1] = $e; }",
    "for (Slots p = $a, end = p + $na; p != end; p++) { Ref $t = *p; *p = NULL; if ($t) $P = $t; }",
    "for (long i = 0, n = $na / 8; i < n; i++) for (int j = 0; j < 7; j++) $a[8 * i + j] = $s;",
    "for (unsigned char i = 250, n = roll(12); n > 0; i++, n--) $a[i % $na] = $s;",
    "{ long n = 0; for (long i = 0, m = $na; i < m; i++)"
    " { Ref $t = $a[i]; $a[i] = NULL; if ($t) $a[n++] = $t; } }",
    "for (long i = 0, n = $na; i < n; i += 19) if ($a[i]) $a[i]->$F = $s;",
    "for (long n = roll(5); n > 0; n--) $d->$F = $v;",
    "{ Ref $t = named(tri_new(Node)); for (long n = roll(5); n > 0; n--)"
    " { $t->$F = $v; $e->$G = $t; $t = pick(); } }",
    "{ Ref $t = $d; for (long n = roll(5); n > 0; n--) $t = $t->$F = named(tri_new(Node)); }",
    "{ Ref $t = $d; for (int n = 0; $t && n < 4; n++) { $t->$G = $s; $t = $t->pair.left; } }",
]

CONTROL = [
    "if (roll(2)) $BODY", "if (roll(2)) $BODY else $BODY",
    "for (long $t = roll(4); $t > 0; $t--) $BODY", "do $BODY while (roll(3) == 0);",
    "switch (roll(4)) { case 0: $BODY case 1: $BODY break; default: $BODY }",
    "if (roll(8) == 0) return;",
    # A loop with two entries.
    "if (roll(2)) goto $t; while (roll(2)) { $BODY $t: $BODY }",
]

/* Functions whose summaries the analysis can work out, rightly or wrongly. A generated file
 * includes this once for each program, so that each has its own call graph. OWN adds the seed. */

NOINLINE static tri_ref(void) OWN(checked)(size_t size) {
  tri_ref(void) memory = tri_alloc(size);
  if (!memory) abort();
  return memory;
}

NOINLINE static Ref OWN(construct)(Ref left) {
  Ref node = named(tri_new(Node));
  node->pair.left = left;
  return node;
}

NOINLINE static Ref OWN(tree)(int depth) {
  Ref node = named(tri_new(Node));
  if (depth == 0) return node;
  node->pair.left = OWN(tree)(depth - 1);
  node->pair.right = OWN(tree)(depth - 1);
  return node;
}

#ifdef WRONG_SUMMARY
TRI_ALLOCATOR
#endif
NOINLINE static Ref OWN(sometimes_new)(void) { return roll(2) ? named(tri_new(Node)) : pick(); }

NOINLINE static Ref OWN(old_at_bottom)(int depth) {
  if (depth == 0) return pick();
  Ref below = OWN(old_at_bottom)(depth - 1);
  return roll(2) ? below : OWN(construct)(below);
}

/* Returns a node that it allocated, but that only the heap referred to while it grew old. */
NOINLINE static Ref OWN(aged)(void) {
  roots[0]->pair.right = named(tri_new(Node));
  age();
  return roots[0]->pair.right;
}

NOINLINE static Ref OWN(cached)(void) {
  static Ref cache;
  if (!cache || roll(4) == 0) cache = named(tri_new(Node));
  return cache;
}

#ifndef TRICOLOR_TYPED
NOINLINE static char *OWN(full_stack)(Ref top) {
  Ref *stack = tri_alloc(SLOTS * sizeof(Ref));
  stack[SLOTS - 1] = top;
  return (char *)(stack + SLOTS);
}
#endif

NOINLINE static Ref OWN(same)(Ref node) { return node; }

NOINLINE static void OWN(put)(Slots slot, Ref value) { *slot = value; }

NOINLINE static void OWN(link)(Ref from, Ref to) { from->pair.right = to; }

NOINLINE static void OWN(link_down)(Ref from, Ref to, int depth) {
  from->group.box.node = to;
  if (depth > 0) OWN(link_down)(either(from->pair.left, from), to, depth - 1);
}

NOINLINE static void OWN(put_value)(Ref owner, Value value) { owner->value = value; }

NOINLINE static void OWN(put_group)(Ref owner, Group group) { owner->group = group; }

NOINLINE static Pair OWN(pair_of)(Ref left, Ref right) { return (Pair){left, right}; }

NOINLINE static Group OWN(group_of)(Ref node) {
  Group group = {{node}, {NULL}};
  age();
  group.slots[SLOTS - 1] = named(tri_new(Node));
  return group;
}

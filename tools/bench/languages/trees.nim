## The same work as programs/trees.c.
import std/[os, strutils]

type Node = ref object
  left, right: Node

proc build(depth: int): Node =
  if depth == 0: Node() else: Node(left: build(depth - 1), right: build(depth - 1))

proc count(node: Node): int =
  if node.left == nil: 1 else: 1 + node.left.count + node.right.count

proc main(deepest: int) =
  var nodes = build(deepest + 1).count
  let lasting = build(deepest)
  for depth in countup(4, deepest, 4):
    for i in 1 .. 1 shl (deepest - depth + 4): nodes += build(depth).count
  echo nodes + lasting.count, " nodes"

main(paramStr(1).parseInt)

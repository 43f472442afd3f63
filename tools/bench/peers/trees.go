// The same work as programs/trees.c.
package main

import (
	"fmt"
	"os"
	"strconv"
)

type node struct{ left, right *node }

func build(depth int) *node {
	if depth == 0 {
		return &node{}
	}
	return &node{build(depth - 1), build(depth - 1)}
}

func (n *node) count() int {
	if n.left == nil {
		return 1
	}
	return 1 + n.left.count() + n.right.count()
}

func main() {
	deepest, err := strconv.Atoi(os.Args[1])
	if err != nil {
		panic(err)
	}
	nodes := build(deepest + 1).count()
	lasting := build(deepest)
	for depth := 4; depth <= deepest; depth += 4 {
		for i := 0; i < 1<<(deepest-depth+4); i++ {
			nodes += build(depth).count()
		}
	}
	fmt.Println(nodes+lasting.count(), "nodes")
}

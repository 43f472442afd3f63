// The same trees as programs/forest.h.
package main

import (
	"fmt"
	"os"
	"strconv"
)

// Each program declares its own depth.
const treesPerMiB = (1 << 20) / ((2<<depth - 1) * 32)

// Padded to the 32 bytes that the C allocators give it, so that the live heaps are equal.
type node struct {
	left, right *node
	value, _    int
}

func build(depth, value int) *node {
	if depth == 0 {
		return &node{value: value}
	}
	return &node{left: build(depth-1, value), right: build(depth-1, value), value: value}
}

func (n *node) sum() int {
	if n == nil {
		return 0
	}
	return n.value + n.left.sum() + n.right.sum()
}

func plantForest() []*node {
	mib, err := strconv.Atoi(os.Args[1])
	if err != nil {
		panic(err)
	}
	trees := make([]*node, mib*treesPerMiB)
	for i := range trees {
		trees[i] = build(depth, i)
	}
	return trees
}

func checkForest(trees []*node) {
	total := 0
	for _, tree := range trees {
		total += tree.sum()
	}
	fmt.Println("values sum to", total)
}

func randomBelow(seed *uint64, limit int) int {
	*seed = *seed*6364136223846793005 + 1
	return int((*seed >> 32) * uint64(limit) >> 32)
}

// The same work as programs/stall.c.
package main

import (
	"fmt"
	"math/bits"
	"os"
	"strconv"
	"time"
)

const (
	depth       = 5
	treesPerMiB = (1 << 20) / ((2<<depth - 1) * 32)
)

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

var stalls [64 * 8]struct{ longest, count uint64 }

func record(ns uint64) {
	shift := uint64(60 - bits.LeadingZeros64(ns|8))
	bucket := &stalls[shift*8+ns>>shift]
	bucket.count++
	if ns > bucket.longest {
		bucket.longest = ns
	}
}

func main() {
	mib, err := strconv.Atoi(os.Args[1])
	if err != nil {
		panic(err)
	}
	trees := make([]*node, mib*treesPerMiB)
	for i := range trees {
		trees[i] = build(depth, i)
	}
	seed, start, before := uint64(1), time.Now(), time.Duration(0)
	for step := 0; step < 3*len(trees); step++ {
		seed = seed*6364136223846793005 + 1
		i := int((seed >> 32) * uint64(len(trees)) >> 32)
		trees[i] = build(depth, i)
		after := time.Since(start)
		record(uint64(after - before))
		before = after
	}
	total := 0
	for _, tree := range trees {
		total += tree.sum()
	}
	fmt.Println("values sum to", total)
	for _, bucket := range stalls {
		if bucket.count > 0 {
			fmt.Fprintln(os.Stderr, "stall", bucket.longest, bucket.count)
		}
	}
}

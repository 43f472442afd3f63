// The same work as programs/stall.c.
package main

import (
	"fmt"
	"math/bits"
	"os"
	"time"
)

const depth = 5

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
	trees := plantForest()
	seed, start, before := uint64(1), time.Now(), time.Duration(0)
	for step := 0; step < 3*len(trees); step++ {
		i := randomBelow(&seed, len(trees))
		trees[i] = build(depth, i)
		after := time.Since(start)
		record(uint64(after - before))
		before = after
	}
	checkForest(trees)
	for _, bucket := range stalls {
		if bucket.count > 0 {
			fmt.Fprintln(os.Stderr, "stall", bucket.longest, bucket.count)
		}
	}
}

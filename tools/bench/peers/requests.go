// The same work as programs/requests.c.
package main

import (
	"bufio"
	"fmt"
	"os"
	"time"
)

const depth = 4
const steps, treesPerStep, turnover, leastRequests, tinyMiB = 30, 10, 3, 2000, 4

var dropped *node

func main() {
	trees := plantForest()
	requests := turnover * len(trees) / (steps * treesPerStep)
	if requests < leastRequests && len(trees) > tinyMiB*treesPerMiB {
		requests = leastRequests
	}
	times := make([]float32, requests*steps)
	seed, start, before := uint64(1), time.Now(), time.Duration(0)
	for step := range times {
		for replaced := 0; replaced < treesPerStep; replaced++ {
			i := randomBelow(&seed, len(trees))
			trees[i] = build(depth, i)
			dropped = build(depth, i)
			dropped = build(depth, i)
		}
		after := time.Since(start)
		times[step] = float32(after - before)
		before = after
	}
	checkForest(trees)

	out := bufio.NewWriter(os.Stderr)
	defer out.Flush()
	for step, ns := range times {
		if step%steps == 0 {
			fmt.Fprint(out, "\nrequest")
		}
		fmt.Fprintf(out, " %.0f", ns)
	}
	fmt.Fprintln(out)
}

package broker

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
)

// share gives each partition to a worker, evenly, and so that few partitions
// move when a worker comes or goes: every pair of partition and worker draws a
// fixed lot, and the pairs are granted in the order of their lots.
func share(workers []string) (owners [Partitions]string) {
	type bid struct {
		partition int
		worker    string
		lot       [sha256.Size]byte
	}
	bids := make([]bid, 0, Partitions*len(workers))
	for _, worker := range workers {
		for p := range Partitions {
			bids = append(bids, bid{p, worker, sha256.Sum256(fmt.Appendf(nil, "%s/%d", worker, p))})
		}
	}
	slices.SortFunc(bids, func(a, b bid) int { return bytes.Compare(a.lot[:], b.lot[:]) })
	load := map[string]int{}
	even := Partitions / len(workers)
	for _, most := range []int{even, even + 1} {
		for _, b := range bids {
			if owners[b.partition] == "" && load[b.worker] < most {
				owners[b.partition] = b.worker
				load[b.worker]++
			}
		}
	}
	return owners
}

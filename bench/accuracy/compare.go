package main

import (
	"context"
	"fmt"

	"github.com/forecastd/forecastd/internal/model/params"
)

func init() { measures["peers"] = comparePeers }

// comparePeers shows every peer's score on the cases of skill: as recorded in the
// folder, and as computed here.
func comparePeers(ctx context.Context, b *bench, _ params.Params) (result, error) {
	var r result
	r.table.header = []string{"Data set", "Peer", "Recorded WIS", "WIS here", "Difference", "In 95%", "In 80%"}
	for _, set := range b.sets {
		cases := set.matureCases()
		for _, p := range peers {
			fresh, isFresh, err := b.peerScores(ctx, p, set, cases)
			if err != nil {
				return r, fmt.Errorf("%s: %w", set.name, err)
			}
			recorded, isRecorded := set.recorded[p.name]
			var then, now, difference, in95, in80 string
			if isRecorded {
				then = formatWIS(recorded)
			}
			if isFresh {
				now, in95, in80 = formatWIS(fresh.wis), formatShare(fresh.in95), formatShare(fresh.in80)
			}
			if isRecorded && isFresh {
				difference = formatChange(fresh.wis / recorded)
			}
			r.table.add(set.name, p.name, then, now, difference, in95, in80)
		}
	}
	return r, nil
}

package input

import (
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/base/plain"
	"github.com/forecastd/forecastd/internal/network/ledger"
	"github.com/forecastd/forecastd/internal/network/replay"
)

// SuggestElapsed gives notice if counts with no effort were made at uneven
// intervals, at those sites that have not chosen a default_effort.
func (s Source) SuggestElapsed(network *replay.Network, sites []sheet.Site) {
	var gaps ledger.Gaps
	for _, site := range sites {
		if !network.Setup(site.ID).ChoseEffort {
			gaps.Add(network.Calendar, site.Records)
		}
	}
	if suggestion := gaps.Suggestion(); suggestion != "" {
		plain.Tell(s.Notices, "notice: %s, or pass --default-effort elapsed", suggestion)
	}
}

// Package rig is what the daemon's tests share: messy streams of counts with the
// clean counts that they come to, and a plain NATS client that checks results.
package rig

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/forecastd/forecastd/config"
	"github.com/forecastd/forecastd/ingest"
	"github.com/forecastd/forecastd/ingest/sheet"
	"github.com/forecastd/forecastd/internal/network/replay"
	"github.com/forecastd/forecastd/models/sim"
)

// Message is a count message for a site.
type Message struct {
	Site    string
	Payload []byte
}

// Scenario is a network's counts, twice.
type Scenario struct {
	Clean []sheet.Site
	// Messy comes to the same counts by way of shuffling, repeats, wrong values
	// that are corrected, and counts that are withdrawn, in arrays of any size.
	Messy []Message
}

// A version is one sending of a record. at orders the sendings, and is about 1 at the end of the history.
type version struct {
	site   string
	at     float64
	record ingest.Record
}

// NewScenario simulates some weeks, ending in 2020, with gaps and unlisted species.
func NewScenario(tb testing.TB, seed uint64, sites, weeks int) Scenario {
	tb.Helper()
	rng := rand.New(rand.NewPCG(seed, 1))
	orchard := sim.Orchard{Seed: seed, Periods: weeks, End: time.Date(2020, 9, 1, 0, 0, 0, 0, time.UTC)}
	var (
		s        Scenario
		versions []version
	)
	for i := range sites {
		site := sheet.Site{Name: orchard.Site(i).Name}
		site.ID = ingest.SiteID(site.Name)
		all := orchard.Records(i)
		for n, record := range all {
			if n > 0 && rng.IntN(10) == 0 {
				continue
			}
			if rng.IntN(10) == 0 {
				record.Counts = record.Counts[1:]
			}
			site.Records = append(site.Records, record)
			at := float64(n) / float64(len(all))
			for _, v := range messUp(rng, record) {
				// Most come a little late, and a few very late.
				at += rng.Float64() * []float64{0.01, 0.01, 0.05, 1}[rng.IntN(4)]
				versions = append(versions, version{site.ID, at, v})
			}
		}
		s.Clean = append(s.Clean, site)
	}
	slices.SortStableFunc(versions, func(a, b version) int { return cmp.Compare(a.at, b.at) })
	s.Messy = batch(tb, rng, versions)
	return s
}

// messUp returns records that, in this order, leave what r alone would.
func messUp(rng *rand.Rand, r ingest.Record) []ingest.Record {
	with := func(value float64) ingest.Record {
		wrong := r
		wrong.Counts, wrong.Covariates = slices.Clone(r.Counts), slices.Clone(r.Covariates)
		for _, values := range [][]ingest.Value{wrong.Counts, wrong.Covariates} {
			for i := range values {
				values[i].Value = value
			}
		}
		return wrong
	}
	switch rng.IntN(12) {
	case 0:
		return []ingest.Record{r, r}
	case 1:
		return []ingest.Record{with(1e12), r}
	case 2:
		return []ingest.Record{r, with(math.NaN()), r}
	case 3:
		wrong := with(3)
		wrong.Effort = 0.5
		return []ingest.Record{wrong, r}
	case 4:
		// A species and a trap that never were, in a week that may be past all others.
		ghost := ingest.Record{Time: r.Time, Trap: "ghost", Effort: 1, Counts: []ingest.Value{{Name: "Ghost moth", Value: 40}}}
		ghost.Time.Seconds += rng.Int64N(30) * 7 * 86400
		withdrawn := ghost
		withdrawn.Counts = []ingest.Value{{Name: "Ghost moth", Value: math.NaN()}}
		return []ingest.Record{ghost, r, withdrawn}
	case 5:
		first, rest := r, r
		first.Counts, first.Covariates, rest.Counts = r.Counts[:1], nil, r.Counts[1:]
		return []ingest.Record{rest, first}
	default:
		return []ingest.Record{r}
	}
}

// batch gathers each site's versions into messages of random sizes.
func batch(tb testing.TB, rng *rand.Rand, versions []version) (messages []Message) {
	tb.Helper()
	open := map[string][]ingest.Record{}
	flush := func(site string) {
		payload, err := json.Marshal(open[site])
		if len(open[site]) == 1 && rng.IntN(2) == 0 {
			payload, err = json.Marshal(open[site][0])
		}
		Must(tb, err)
		messages = append(messages, Message{site, payload})
		open[site] = nil
	}
	for _, v := range versions {
		open[v.site] = append(open[v.site], v.record)
		if rng.IntN(3) == 0 {
			flush(v.site)
		}
	}
	for _, v := range versions {
		if open[v.site] != nil {
			flush(v.site)
		}
	}
	return messages
}

// CSV returns the clean counts in the clean form.
func (s Scenario) CSV(tb testing.TB) []byte {
	tb.Helper()
	var text bytes.Buffer
	Must(tb, sheet.Write(&text, s.Clean))
	return text.Bytes()
}

// Forecasts folds each site's clean counts from the start, with no store and no checkpoints.
func (s Scenario) Forecasts(tb testing.TB, cfg config.Config) map[string]string {
	tb.Helper()
	network, err := replay.NewNetwork(cfg)
	Must(tb, err)
	forecasts := map[string]string{}
	for _, site := range s.Clean {
		replayed, err := network.Fold(tb.Context(), site)
		Must(tb, err)
		forecasts[site.ID] = string(replayed.Forecast().AppendJSON(nil))
	}
	return forecasts
}
